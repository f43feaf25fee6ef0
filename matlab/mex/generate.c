/* Generators of convex test problems. */
#include "gateway.h"

const command generate_commands[] = {{NULL, 0, NULL}};
