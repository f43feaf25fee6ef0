/* Support vector machines. */
#include "gateway.h"

const command svm_commands[] = {{NULL, 0, NULL}};
