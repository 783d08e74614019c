package verify

// What a plan and a certificate must meet.
const (
	// violationLimit is the relative violation of a row or bound past which a plan proves nothing.
	violationLimit = 1e-6
	// decimalError is what an integer variable's term counts for in that, if its coefficient has decimals.
	decimalError = 2e-10
	// A reduced cost within roundOff of its terms is the error of double precision.
	roundOff = 1e-13
	// A bound is far from farSizes times the variable's value on.
	farSizes = 1000
	// Versions up to 0.2.0 took a variable to move at most farReach times its scale, if it
	// has no bound or its reduced cost is within noise of its terms.
	farReach, noise = 100, 1e-9
	// widestGap keeps the gap finite beside a plan that costs nothing.
	widestGap = 1e10
	// negligible is the share of the objective that a plan within violationLimit may
	// gain by its violations, however fine the tolerance.
	negligible = 1e-6
)

// How far two honest computations of one figure may differ.
const (
	// shortSum is the error of a few operations, and longSum that of a plain sum over
	// a model or its scenarios, both relative to the terms.
	shortSum, longSum = 4e-15, 1e-12
	// sameFigure is relative to the figure itself. It covers probabilities and tail
	// weights, which add up to 1 only so closely.
	sameFigure = 1e-9
	// sameRatio is for the gap and the violation, which are quotients of small differences.
	sameRatio = 1e-6
)
