/* Structs that may grow are never touched past the size that the caller gives. */
#include "expect.h"

int main(void)
{
    struct {
        qpkit_control control;
        int64_t later_field;
    } newer = {.later_field = 42};
    EXPECT(qpkit_control_defaults(&newer.control, sizeof newer) == QPKIT_OK);
    EXPECT(newer.control.size == sizeof newer && newer.control.max_iterations == -1);
    EXPECT(newer.later_field == 42);

    qpkit_control older = {.threads = 42};
    EXPECT(qpkit_control_defaults(&older, offsetof(qpkit_control, threads)) == QPKIT_OK);
    EXPECT(isinf(older.max_time) && older.threads == 42);

    EXPECT_REFUSED(qpkit_control_defaults(NULL, sizeof older), "control is NULL");
    EXPECT_REFUSED(qpkit_control_defaults(&older, 0), "control.size is 0");
    EXPECT_REFUSED(qpkit_control_defaults(&older, 12), "control.size is 12");
    EXPECT(strcmp(qpkit_version(), QPKIT_VERSION) == 0);
    return summary("control");
}
