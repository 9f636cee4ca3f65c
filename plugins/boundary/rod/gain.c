/* ROD's constrained minimisation, solved once for every possible mismatch.
 *
 * The change of the polynomial is a sum of functions that are orthonormal in the chosen norm, so
 * the least change is the pseudo-inverse of the constraints. Each constraint is a Legendre moment
 * of the mismatch, in position along the face and in time, of total degree up to the scheme's.
 * A reconstruction in space alone is the same with a single time node.
 *
 * The Taylor norm is the paper's own, and takes its reading too: each point of the face has a
 * reconstruction to itself, with the one constraint at its projection. Its functions of time are
 * scaled by the cell's size and not by the step, so they are too small to count. */
#include "rod.h"

#include <math.h>

enum { MAX_SAMPLES = MAX_POINTS * MAX_POINTS, MAX_CONSTRAINTS = RODEO_MAX_MODES };

/* A face's problem. The functions are ordered as a predictor's terms. */
struct problem {
    const struct rod *rod;
    const rodeo_boundary *boundary;
    const rodeo_site *site;
    const double *basis;
    int time_degree, functions;
    int top; /* the constraints' degree */
};

static bool is_taylor(const struct problem *problem) { return problem->rod->norm == NORM_TAYLOR; }

/* Whether the mismatch at a wall point changes the ghost state at a point of the face. */
static bool reaches(const struct problem *problem, int wall, int point) {
    return !is_taylor(problem) || wall == point;
}

/* Orthonormal on [0, 1]. */
static double legendre(int degree, double s) {
    double before = 0, value = 1;
    for (int n = 0; n < degree; n++) {
        double next = ((2 * n + 1) * (2 * s - 1) * value - n * before) / (n + 1);
        before = value;
        value = next;
    }
    return value * sqrt(2 * degree + 1);
}

/* z^n / n!, and 0 for the derivative of a constant. */
static double taylor(int n, double z) {
    double value = n >= 0;
    for (int i = 1; i <= n; i++)
        value *= z / i;
    return value;
}

/* alpha f + (bx, by) . grad f, for each function f of space. */
struct robin {
    double alpha, bx, by;
};

/* Taylor monomials about the cell's centre, scaled by the diameter of its incircle. */
static void taylor_functions(const struct problem *problem, const double at[2], struct robin op,
                             double *out) {
    const rodeo_mesh *mesh = problem->boundary->mesh;
    const int32_t *corner = mesh->corner[problem->site->cell];
    const double *p[3] = {mesh->node[corner[0]], mesh->node[corner[1]], mesh->node[corner[2]]};
    double center[2] = {0, 0}, twice_area = 0, perimeter = 0;
    for (int c = 0; c < 3; c++) {
        const double *from = p[c], *to = p[(c + 1) % 3];
        center[0] += from[0] / 3;
        center[1] += from[1] / 3;
        twice_area +=
            (from[0] - p[0][0]) * (to[1] - from[1]) - (from[1] - p[0][1]) * (to[0] - from[0]);
        perimeter += hypot(to[0] - from[0], to[1] - from[1]);
    }
    const double h = 2 * twice_area / perimeter;
    double x = (at[0] - center[0]) / h, y = (at[1] - center[1]) / h;
    for (int total = 0; total <= problem->boundary->degree; total++)
        for (int a = total, b = 0; a >= 0; a--, b++)
            *out++ = op.alpha * taylor(a, x) * taylor(b, y) +
                     op.bx / h * taylor(a - 1, x) * taylor(b, y) +
                     op.by / h * taylor(a, x) * taylor(b - 1, y);
}

static void orthonormal_functions(const struct problem *problem, const double at[2],
                                  struct robin op, double *out) {
    const rodeo_boundary *boundary = problem->boundary;
    int modes = RODEO_MODES(boundary->degree);
    double value[RODEO_MAX_MODES], dx[RODEO_MAX_MODES], dy[RODEO_MAX_MODES];
    boundary->basis->modes(boundary->mesh, problem->site->cell, boundary->degree, at[0], at[1],
                           value, dx, dy);
    for (int i = 0; i < modes; i++) {
        out[i] = 0;
        for (int j = 0; j <= i; j++)
            out[i] += problem->basis[i * modes + j] *
                      (op.alpha * value[j] + op.bx * dx[j] + op.by * dy[j]);
    }
}

/* The operator applied to all of the problem's functions at a point and time. */
static void functions(const struct problem *problem, const double at[2], double time,
                      struct robin op, double *out) {
    double space[RODEO_MAX_MODES] = {0};
    (is_taylor(problem) ? taylor_functions : orthonormal_functions)(problem, at, op, space);
    for (int k = 0; k <= problem->time_degree; k++) {
        double factor = legendre(k, time);
        for (int i = 0; i < RODEO_MODES(problem->boundary->degree - k); i++)
            *out++ = factor * space[i];
    }
}

static struct robin constraint_operator(enum constraint constraint, const rodeo_wall_point *wall) {
    if (constraint == DIRICHLET)
        return (struct robin){.alpha = 1};
    return (struct robin){constraint == ROBIN ? -wall->curvature : 0, wall->nx, wall->ny};
}

struct system {
    int constraints;
    double rows[MAX_CONSTRAINTS * RODEO_MAX_TERMS];
    /* The moments of a unit mismatch at each sample, and the change that it needs. */
    double moments[MAX_SAMPLES][MAX_CONSTRAINTS], change[MAX_SAMPLES][RODEO_MAX_TERMS];
};

static void assemble(const struct problem *problem, enum constraint constraint,
                     struct system *system) {
    int points = problem->boundary->degree + 1, nodes = problem->time_degree + 1;
    double along[MAX_POINTS], weight[MAX_POINTS], time[MAX_POINTS], time_weight[MAX_POINTS];
    problem->boundary->basis->gauss(points, along, weight);
    problem->boundary->basis->gauss(nodes, time, time_weight);
    for (int sample = 0; sample < nodes * points; sample++) {
        int g = sample / points, p = sample % points, c = 0;
        const rodeo_wall_point *wall = &problem->site->wall[p];
        double row[RODEO_MAX_TERMS] = {0};
        functions(problem, (double[2]){wall->x, wall->y}, time[g],
                  constraint_operator(constraint, wall), row);
        for (int k = 0; k < nodes; k++)
            for (int j = 0; j + k <= problem->top; j++, c++) {
                double moment =
                    time_weight[g] * legendre(k, time[g]) * weight[p] * legendre(j, along[p]);
                system->moments[sample][c] = moment;
                for (int f = 0; f < problem->functions; f++)
                    system->rows[c * problem->functions + f] += moment * row[f];
            }
        system->constraints = c;
    }
}

static const double *tabulate(const struct problem *problem, const struct system *system) {
    const struct corrector *corrector = problem->rod->corrector;
    int row = padded(corrector->outputs);
    double *gain =
        corrector->host->allocate(corrector->host, (size_t)corrector->inputs * row, sizeof(double));
    for (int output = 0; output < corrector->outputs; output++) {
        double value[RODEO_MAX_TERMS] = {0};
        const rodeo_wall_point *point = &problem->site->point[output % corrector->points];
        functions(problem, (double[2]){point->x, point->y},
                  corrector->time[output / corrector->points], (struct robin){.alpha = 1}, value);
        for (int input = 0; input < corrector->inputs; input++)
            for (int f = 0; f < problem->functions && reaches(problem, input, output); f++)
                gain[input * row + output] += value[f] * system->change[input][f];
    }
    return gain;
}

static struct problem problem_of(const struct rod *rod, const rodeo_site *site, const double *basis,
                                 bool space_time) {
    const rodeo_boundary *boundary = rod->corrector->boundary;
    int degree = boundary->degree;
    return (struct problem){
        .rod = rod,
        .boundary = boundary,
        .site = site,
        .basis = basis,
        .time_degree = space_time ? degree : 0,
        .functions = space_time ? RODEO_TERMS(degree) : RODEO_MODES(degree),
        .top = degree,
    };
}

static bool solve_each_point(const struct problem *problem, enum constraint constraint,
                             struct system *system) {
    bool solved = true;
    for (int p = 0; p <= problem->boundary->degree; p++) {
        const rodeo_wall_point *wall = &problem->site->wall[p];
        functions(problem, (double[2]){wall->x, wall->y}, 0, constraint_operator(constraint, wall),
                  system->rows);
        solved &= problem->boundary->rod->least_change(problem->functions, 1, system->rows, NULL,
                                                       NULL, system->change[p]);
    }
    return solved;
}

/* `system` is zero on entry. */
static bool solve(const struct problem *problem, enum constraint constraint,
                  struct system *system) {
    if (is_taylor(problem))
        return solve_each_point(problem, constraint, system);
    assemble(problem, constraint, system);
    double least[RODEO_MAX_TERMS * MAX_CONSTRAINTS];
    if (!problem->boundary->rod->least_change(problem->functions, system->constraints, system->rows,
                                              NULL, NULL, least))
        return false;
    for (int sample = 0; sample < (problem->time_degree + 1) * (problem->boundary->degree + 1);
         sample++)
        rodeo_multiply(problem->functions, system->constraints, 1, least, system->moments[sample],
                       system->change[sample]);
    return true;
}

const double *gain_create(const struct rod *rod, const rodeo_site *site, const double *basis,
                          enum constraint constraint) {
    const struct problem problem = problem_of(rod, site, basis, rod->space_time);
    struct system system = {0};
    return solve(&problem, constraint, &system) ? tabulate(&problem, &system) : NULL;
}

/* What `op` makes of the change at each of the face's points, for a mismatch at each wall point. */
static bool carry_one(const struct problem *problem, enum constraint constraint, struct robin op,
                      double (*gain)[MAX_POINTS]) {
    struct system system = {0};
    if (!solve(problem, constraint, &system))
        return false;
    for (int p = 0; p <= problem->boundary->degree; p++) {
        double value[RODEO_MAX_TERMS] = {0};
        const rodeo_wall_point *point = &problem->site->point[p];
        functions(problem, (double[2]){point->x, point->y}, 0.5, op, value);
        for (int w = 0; w <= problem->boundary->degree; w++)
            for (int f = 0; f < problem->functions && reaches(problem, w, p); f++)
                gain[p][w] += value[f] * system.change[w][f];
    }
    return true;
}

bool gain_carry(const struct rod *rod, const rodeo_site *site, const double *basis,
                rodeo_carry *carry) {
    struct problem problem = problem_of(rod, site, basis, false);
    if (!carry_one(&problem, DIRICHLET, (struct robin){.alpha = 1}, carry->value))
        return false;
    problem.top--; /* a slope has one degree less; at degree 0 there is none to constrain */
    if (problem.top < 0)
        carry->flux[0][0] = 1;
    return carry_one(&problem, NEUMANN, (struct robin){0, site->point[0].nx, site->point[0].ny},
                     carry->flux);
}
