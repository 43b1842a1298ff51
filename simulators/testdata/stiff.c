/* The stiff problems of equations_stiff_test.go, for deSolve. */
#include <math.h>

#define MODEL(name) void name(int *n, double *t, double *y, double *dy, double *out, int *ip)

MODEL(robertson) {
	dy[0] = -0.04 * y[0] + 1e4 * y[1] * y[2];
	dy[2] = 3e7 * y[1] * y[1];
	dy[1] = -dy[0] - dy[2];
}

MODEL(hires) {
	dy[0] = -1.71 * y[0] + 0.43 * y[1] + 8.32 * y[2] + 0.0007;
	dy[1] = 1.71 * y[0] - 8.75 * y[1];
	dy[2] = -10.03 * y[2] + 0.43 * y[3] + 0.035 * y[4];
	dy[3] = 8.32 * y[1] + 1.71 * y[2] - 1.12 * y[3];
	dy[4] = -1.745 * y[4] + 0.43 * y[5] + 0.43 * y[6];
	dy[5] = -280 * y[5] * y[7] + 0.69 * y[3] + 1.71 * y[4] - 0.43 * y[5] + 0.69 * y[6];
	dy[6] = 280 * y[5] * y[7] - 1.81 * y[6];
	dy[7] = -dy[6];
}

MODEL(vanderpol) {
	dy[0] = y[1];
	dy[1] = 1000 * (1 - y[0] * y[0]) * y[1] - y[0];
}

/* STAT5 dimers (Boehm and others, 2014), at the nominal parameters. The states
   are A, B, pApB, pApA, pBpB, and the last three again in the nucleus. */
MODEL(boehm) {
	const double cytoplasm = 1.4, nucleus = 0.45;
	double phosphorylation = 15766.5070195731 * 1.25e-7 * exp(-0.026982514033029 * *t);
	double aa = phosphorylation * y[0] * y[0], ab = phosphorylation * y[0] * y[1], bb = phosphorylation * y[1] * y[1];
	double inAB = 0.0163679184468 * y[2], inAA = 97749.3794024716 * y[3], inBB = 97749.3794024716 * y[4];
	double outAB = 1.00067973851508e-5 * y[5], outAA = 0.006170228086381 * y[6], outBB = 0.006170228086381 * y[7];
	dy[0] = -2 * aa - ab + nucleus / cytoplasm * (2 * outAA + outAB);
	dy[1] = -2 * bb - ab + nucleus / cytoplasm * (2 * outBB + outAB);
	dy[2] = ab - inAB;
	dy[3] = aa - inAA;
	dy[4] = bb - inBB;
	dy[5] = cytoplasm / nucleus * inAB - outAB;
	dy[6] = cytoplasm / nucleus * inAA - outAA;
	dy[7] = cytoplasm / nucleus * inBB - outBB;
}
