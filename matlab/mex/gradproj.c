/* Projections and gradient projection. */
#include "gateway.h"

const command gradproj_commands[] = {{NULL, 0, NULL}};
