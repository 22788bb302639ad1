package curve

import "math"

// scanSteps is fine enough for curves that turn once or twice.
const scanSteps = 64

// Peak finds the flow, within its range, at which a curve is greatest. inside is false when that
// is an end of the range, so that the true peak may lie beyond the data.
func Peak(c Curve) (flow float64, inside bool) {
	low, high := c.Range()
	return minimize(func(flow float64) float64 { return -c.At(flow) }, low, high)
}

// minimize scans for the least value of f, and refines it by golden section.
func minimize(f func(float64) float64, low, high float64) (x float64, inside bool) {
	step := (high - low) / scanSteps
	x, least := low, f(low)
	for i := 1; i <= scanSteps; i++ {
		if value := f(low + float64(i)*step); value < least {
			x, least = low+float64(i)*step, value
		}
	}
	left, right := max(x-step, low), min(x+step, high)
	a, b := right-(right-left)/math.Phi, left+(right-left)/math.Phi
	fa, fb := f(a), f(b)
	for range 45 {
		if fa < fb {
			right, b, fb = b, a, fa
			a = right - (right-left)/math.Phi
			fa = f(a)
		} else {
			left, a, fa = a, b, fb
			b = left + (right-left)/math.Phi
			fb = f(b)
		}
	}
	switch x, margin := (left+right)/2, 1e-4*step; {
	case x < low+margin:
		return low, false
	case x > high-margin:
		return high, false
	default:
		return x, true
	}
}

// Crossing finds the greatest x from low to high at which f falls through zero. Where a pump's
// curve meets another twice, that is the stable meeting.
func Crossing(f func(x float64) float64, low, high float64) (x float64, ok bool) {
	right, atRight := high, f(high)
	if atRight == 0 {
		return high, true
	}
	for i := scanSteps - 1; i >= 0; i-- {
		left := low + (high-low)*float64(i)/scanSteps
		atLeft := f(left)
		if atLeft >= 0 && atRight < 0 {
			return bisect(f, left, right), true
		}
		right, atRight = left, atLeft
	}
	return 0, false
}

// bisect needs f(left) ≥ 0 > f(right).
func bisect(f func(float64) float64, left, right float64) float64 {
	for range 50 {
		if middle := (left + right) / 2; f(middle) >= 0 {
			left = middle
		} else {
			right = middle
		}
	}
	return left
}
