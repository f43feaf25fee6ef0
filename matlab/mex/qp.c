/* The general convex QP. */
#include "gateway.h"

const command qp_commands[] = {{NULL, 0, NULL}};
