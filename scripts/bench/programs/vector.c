/* The worst case for idle probes: a short loop with conditions, which Clang vectorises. */
#include <stdio.h>

enum { LENGTH = 4096, ROUNDS = 200000 };

static float samples[LENGTH];

static void amplify(float gain)
{
    for (int i = 0; i < LENGTH; i++) {
        float sample = gain * samples[i] + 0.25f;
        samples[i] = sample > 1 ? 1 : sample;
    }
}

int main(void)
{
    for (int i = 0; i < LENGTH; i++)
        samples[i] = (float)i / LENGTH;
    for (int round = 0; round < ROUNDS; round++)
        amplify(round % 2 ? 0.5f : 1.25f);
    printf("%a\n", samples[LENGTH / 2]);
    return 0;
}
