/* What the commands of the MEX gateway share.
 *
 * The host raises errors by exception or long jump, which must never cross a Rust frame. So a
 * command reads its arguments and allocates its outputs, calls the library, and only then lets
 * check() raise. A callback may print, and nothing else.
 */
#ifndef QPKIT_GATEWAY_H
#define QPKIT_GATEWAY_H

#include <stdbool.h>

#include "mex.h"
#include "qpkit.h"

#if defined(__GNUC__)
#define FORMAT_CHECKED(format_at) __attribute__((format(printf, format_at, format_at + 1)))
#else
#define FORMAT_CHECKED(format_at)
#endif

/* ---- Commands (gateway.c) ---- */

enum { MAX_OUTPUTS = 12 };

/* A command gets exactly `inputs` arguments. It may set up to MAX_OUTPUTS outputs whether or not
 * the caller asked for them. */
typedef struct command {
    const char *name;
    int inputs;
    void (*run)(mxArray *out[], const mxArray *in[]);
} command;

/* Each family's table ends with an entry whose name is NULL. */
extern const command generate_commands[], gradproj_commands[], qp_commands[], stqp_commands[],
    svm_commands[];

/* ---- Errors (errors.c) ---- */

/* Raises qpkit:invalidArgument. */
_Noreturn void refuse(const char *format, ...) FORMAT_CHECKED(1);

/* Raises the library's last error, unless `code` is QPKIT_OK. */
void check(int32_t code);

/* The same for a call that took values from the struct `options`. A message about one of them gets
 * the spelling of its field: MaxTime for the library's max_time. */
void check_options(int32_t code, const mxArray *options);

/* Raises qpkit:outOfMemory unless the host is likely to get so many `bytes` for a result. */
void require_memory(double bytes);

/* ---- Arguments (arguments.c): views of the host's arrays, which must never be written ---- */

/* A real double matrix, full or sparse. */
qpkit_matrix matrix_argument(const mxArray *array, const char *name);

/* The entries of a full real double array, which must number `length`. */
const double *vector_argument(const mxArray *array, const char *name, int64_t length);

/* The same, or NULL if the array is empty. */
const double *optional_vector_argument(const mxArray *array, const char *name, int64_t length);

int64_t length_of(const mxArray *array);

/* A real numeric or logical scalar. */
double scalar_argument(const mxArray *array, const char *name);

/* A whole number from 0 up. Inf, and whatever else is too large, becomes INT64_MAX. */
int64_t count_argument(const mxArray *array, const char *name);

/* A row of characters in UTF-8, which the host frees when the gateway returns. */
const char *text_argument(const mxArray *array, const char *name);

/* A field of a scalar struct, or NULL if it is missing or empty. */
const mxArray *field(const mxArray *record, const char *name);
double scalar_field(const mxArray *record, const char *name, double otherwise);
int64_t count_field(const mxArray *record, const char *name, int64_t otherwise);
int64_t flag_field(const mxArray *record, const char *name, int64_t otherwise);

/* A word and the library's number for it. A table of them ends with a NULL word. */
typedef struct keyword {
    const char *word;
    int64_t value;
} keyword;

/* The number for the word in a field, in any letter case. */
int64_t keyword_field(const mxArray *record, const char *name, const keyword table[],
                      int64_t otherwise);
const char *keyword_for(int64_t value, const keyword table[]);

/* ---- Results (results.c) ---- */

/* Stores a new matrix of zeros in `*slot`, and returns its entries. */
double *new_matrix(mxArray **slot, int64_t rows, int64_t cols);

/* The same as a column in a new field of `record`. */
double *new_column_field(mxArray *record, const char *name, int64_t rows);

/* A new sparse matrix with room for so many entries, and a copy of one of the library's. */
mxArray *new_sparse(int64_t rows, int64_t cols, int64_t entries);
mxArray *sparse_copy_of(const qpkit_matrix *matrix);

mxArray *new_record(void);
void set_field(mxArray *record, const char *name, mxArray *value);
void set_scalar(mxArray *record, const char *name, double value);
void set_text(mxArray *record, const char *name, const char *text);

/* Sets the fields `status` (its name) and `exitflag` (quadprog's number for it). */
void set_status(mxArray *record, int64_t status);

/* ---- Progress and interrupts (progress.c) ---- */

/* Prints one iteration with mexPrintf. */
typedef struct printer {
    void (*print)(const qpkit_progress *progress, void *state);
    void *state;
} printer;

/* A control that stops on Ctrl-C, with the fields MaxIterations, MaxTime and Threads of `options`.
 * `display`, which must outlive the solve, is NULL to print nothing. */
qpkit_control control_argument(const mxArray *options, printer *display);

/* `display` if the field Verbosity of `options` asks for iterations, and otherwise NULL. */
printer *if_verbose(const mxArray *options, printer *display);

#endif
