/* Checks for the C tests. A program ends with `return summary("name");`. */
#ifndef QPKIT_TESTS_EXPECT_H
#define QPKIT_TESTS_EXPECT_H

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "qpkit.h"

static int checks_passed, checks_failed;

/* Which case of a table is being checked. */
static const char *context = "";

#define LENGTH(array) (sizeof(array) / sizeof *(array))

static inline void record_check(int holds, const char *text, const char *file, int line)
{
    if (holds) {
        checks_passed++;
        return;
    }
    checks_failed++;
    printf("%s:%d: FAILED %s [%s] (last error: %s)\n", file, line, text, context,
           qpkit_last_error());
}

#define EXPECT(condition) record_check((condition), #condition, __FILE__, __LINE__)

#define EXPECT_NEAR(actual, expected, tolerance) EXPECT(fabs((actual) - (expected)) <= (tolerance))

/* The call must fail with `code`, and its message must contain `fragment`. */
#define EXPECT_ERROR(call, code, fragment) \
    EXPECT((call) == (code) && strstr(qpkit_last_error(), fragment) != NULL)

#define EXPECT_REFUSED(call, fragment) EXPECT_ERROR(call, QPKIT_ERROR_INVALID_ARGUMENT, fragment)

static inline int summary(const char *name)
{
    printf("%s: %d passed, %d failed\n", name, checks_passed, checks_failed);
    return checks_failed > 0 || checks_passed == 0;
}

#endif
