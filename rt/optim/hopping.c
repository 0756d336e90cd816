#include "rt/optim/optim.h"

static double descend(const struct cm_landscape *landscape, void *point)
{
    double energy = landscape->descend(landscape->context, point);
    return energy < CM_INFINITY ? energy : CM_INFINITY;
}

/* The Metropolis rule. Equal energies pass, infinite ones too, so that a walk crosses plateaus. */
static bool accepts(double energy, double proposed, double temperature, struct cm_random *random)
{
    if (proposed <= energy)
        return true;
    double rise = (proposed - energy) / temperature;
    double chance = cm_random_unit(random);
    /* exp(-rise) is below 1 / (1 + rise), which settles most cases without the series. */
    return chance * (1 + rise) < 1 && chance < cm_exp(-rise);
}

double cm_basin_hop(const struct cm_landscape *landscape, void *point, void *proposal,
                    struct cm_random *random)
{
    double energy = descend(landscape, point);
    for (unsigned hop = 0; hop < landscape->hops; hop++) {
        if (landscape->is_done(landscape->context, energy))
            break;
        memcpy(proposal, point, landscape->point_size);
        landscape->perturb(landscape->context, proposal);
        double proposed = descend(landscape, proposal);
        if (accepts(energy, proposed, landscape->temperature, random)) {
            memcpy(point, proposal, landscape->point_size);
            energy = proposed;
        }
    }
    return energy;
}
