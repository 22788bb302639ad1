package curve

// HeadFits holds both models of a head curve. One that could not be fitted is nil.
type HeadFits struct {
	PowerLaw   *PowerLaw   `json:"power_law"`
	Polynomial *Polynomial `json:"polynomial"`
	// PowerLawError says why PowerLaw is nil.
	PowerLawError error `json:"-"`
}

// FitHead fits both models. It fails only if neither can be fitted.
func FitHead(flows, heads []float64) (HeadFits, error) {
	var fits HeadFits
	fits.PowerLaw, fits.PowerLawError = FitPowerLaw(flows, heads)
	fits.Polynomial, _ = FitPolynomial(flows, heads)
	if fits.Best() == nil {
		return fits, fits.PowerLawError
	}
	return fits, nil
}

// Best is the model that leaves the smaller scatter, or nil if there is none. Where both pass
// through every point, it is the power law.
func (h HeadFits) Best() Fit {
	switch {
	case h.PowerLaw == nil && h.Polynomial == nil:
		return nil
	case h.PowerLaw == nil:
		return h.Polynomial
	case h.Polynomial == nil:
		return h.PowerLaw
	}
	rounding := 1e-7 * max(h.PowerLaw.A, -h.PowerLaw.A)
	if h.Polynomial.RMSE.Or(0)+rounding < h.PowerLaw.RMSE.Or(0) {
		return h.Polynomial
	}
	return h.PowerLaw
}
