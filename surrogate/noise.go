package surrogate

// A noiseProfile gives the variance of a target about its predicted mean, as a
// function of that mean. A cap makes one variance wrong everywhere: too small
// near the posterior, which would be cut, and too large at the cap, where
// nothing would be rejected.
type noiseProfile struct {
	// Variances holds values at even steps from a mean of 0, the cap, down to
	// a mean of -Depth. The fields are exported for encoding/binary.
	Depth     float64
	Variances [noiseSteps + 1]float64
}

const (
	noiseSteps = 8
	// borrowedPoints is the weight of the step above in each step's variance.
	borrowedPoints = 10
)

func flatNoise(variance float64) noiseProfile {
	p := noiseProfile{Depth: 1}
	for i := range p.Variances {
		p.Variances[i] = variance
	}
	return p
}

func (p *noiseProfile) at(mean float64) float64 {
	step, share := p.locate(mean)
	return p.Variances[step] + share*(p.Variances[step+1]-p.Variances[step])
}

// locate returns the step that holds a mean, and how far along it that lies.
func (p *noiseProfile) locate(mean float64) (step int, share float64) {
	place := -noiseSteps * mean / p.Depth
	switch {
	case place >= noiseSteps:
		return noiseSteps - 1, 1
	case place > 0:
		return int(place), place - float64(int(place))
	}
	return 0, 0
}
