/* The work of every step. This file is compiled once for each instruction set. */
#include "detect.h"
#include "step.h"

const struct variant VARIANT = {.survey = survey,
                                .limit = limit,
                                .begin = begin,
                                .flux = subcell_flux,
                                .finish = finish,
                                .expand = expand,
                                .range = range_of_states,
                                .fit = fit};
