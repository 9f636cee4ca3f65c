/* Which numbers to write along an axis or the colour bar. */
#include "png.h"

static void add_tick(struct ticks *ticks, double value, int digits) {
    if (ticks->count == MOST_TICKS)
        return;
    struct tick *tick = &ticks->tick[ticks->count++];
    tick->value = value == 0 ? 0 : value;
    snprintf(tick->label, sizeof tick->label, "%.*g", digits, tick->value);
}

/* As many as tell numbers apart that differ by `step`, and at least `fewest`. */
static int digits_for(double low, double high, double step, int fewest) {
    const double digits = floor(log10(fmax(fabs(low), fabs(high)))) - floor(log10(step)) + 1;
    return (int)fmin(fmax(digits, fewest), 16);
}

struct ticks ticks_linear(double low, double high, double most) {
    const double least = (high - low) / fmax(most, 1), decade = pow(10, floor(log10(least)));
    const double step = decade * (least <= decade       ? 1
                                  : least <= 2 * decade ? 2
                                  : least <= 5 * decade ? 5
                                                        : 10);
    const double first = ceil(low / step - 1e-6), count = floor(high / step + 1e-6) - first + 1;
    struct ticks ticks = {0};
    for (int i = 0; i < count && i < MOST_TICKS; i++)
        add_tick(&ticks, (first + i) * step, digits_for(low, high, step, 6));
    if (ticks.count >= 2)
        return ticks;
    /* One number says nothing of the size. */
    ticks.count = 0;
    add_tick(&ticks, low, digits_for(low, high, (high - low) / 10, 3));
    add_tick(&ticks, high, digits_for(low, high, (high - low) / 10, 3));
    return ticks;
}

static void add_multiples(struct ticks *ticks, const struct scale *scale, int digit, int stride) {
    const double knee = scale_knee(scale), size = fmax(-scale->low, scale->high);
    const double slack = 1e-9 * knee;
    for (int power = (int)floor(log10(size) + 1e-9); digit * pow(10, power) >= knee - slack;
         power--)
        for (int sign = -1; sign <= 1 && power % stride == 0; sign += 2) {
            const double value = sign * digit * pow(10, power);
            if (value >= scale->low - slack && value <= scale->high + 1e-9 * size)
                add_tick(ticks, value, 6);
        }
}

struct ticks ticks_logarithmic(const struct scale *scale, double most) {
    const double decades = log10(fmax(-scale->low, scale->high) / scale_knee(scale));
    if (decades < 1)
        return ticks_linear(scale->low, scale->high, most);
    const double each = most / (decades * (scale->low < 0 && scale->high > 0 ? 2 : 1));
    struct ticks ticks = {0};
    if (scale->low <= 0 && scale->high >= 0)
        add_tick(&ticks, 0, 1);
    add_multiples(&ticks, scale, 1, (int)ceil(1 / fmin(each * 1.5, 1)));
    if (each >= 2.5 || decades < 2) {
        add_multiples(&ticks, scale, 2, 1);
        add_multiples(&ticks, scale, 5, 1);
    }
    return ticks;
}
