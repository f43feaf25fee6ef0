/* Standard quadratic problems and cliques. */
#include "gateway.h"

const command stqp_commands[] = {{NULL, 0, NULL}};
