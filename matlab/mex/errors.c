/* Raising errors in the host. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "gateway.h"

static _Noreturn void raise_error(const char *identifier, const char *message)
{
    /* Through error(), because Octave puts the gateway's name before a message raised directly. */
    mxArray *arguments[] = {mxCreateString(identifier), mxCreateString("%s"),
                            mxCreateString(message)};
    mexCallMATLAB(0, NULL, 3, arguments, "error");
    mexErrMsgIdAndTxt(identifier, "%s", message);
    abort(); /* Not reached: mex.h just does not say that the call above never returns. */
}

void refuse(const char *format, ...)
{
    char message[1024];
    va_list values;
    va_start(values, format);
    vsnprintf(message, sizeof message, format, values);
    va_end(values);
    raise_error("qpkit:invalidArgument", message);
}

void check(int32_t code)
{
    static const keyword identifiers[] = {
        {"qpkit:invalidArgument", QPKIT_ERROR_INVALID_ARGUMENT},
        {"qpkit:outOfMemory", QPKIT_ERROR_OUT_OF_MEMORY},
        {"qpkit:io", QPKIT_ERROR_IO},
        {"qpkit:format", QPKIT_ERROR_FORMAT},
        {"qpkit:cancelled", QPKIT_ERROR_CANCELLED},
        {"qpkit:internal", QPKIT_ERROR_INTERNAL},
        {NULL, 0},
    };
    if (code != QPKIT_OK)
        raise_error(keyword_for(code, identifiers), qpkit_last_error());
}
