package vector

import "math"

func tile(c, a, b Matrix, k, n int, add bool) {
	// Eight sums fit in the registers of every processor.
	for j := 0; j < n; j += 2 {
		var s0, s1, s2, s3, t0, t1, t2, t3 float32
		for l := range k {
			at, bt := l*a.Column, l*b.Row+j
			a0, a1, a2, a3 := a.Data[at], a.Data[at+a.Row], a.Data[at+2*a.Row], a.Data[at+3*a.Row]
			x, y := b.Data[bt], b.Data[bt+1]
			s0, s1, s2, s3 = s0+a0*x, s1+a1*x, s2+a2*x, s3+a3*x
			t0, t1, t2, t3 = t0+a0*y, t1+a1*y, t2+a2*y, t3+a3*y
		}
		for i, sums := range [TileRows][2]float32{{s0, t0}, {s1, t1}, {s2, t2}, {s3, t3}} {
			pair := c.Data[i*c.Row+j:]
			if add {
				sums[0], sums[1] = sums[0]+pair[0], sums[1]+pair[1]
			}
			pair[0], pair[1] = sums[0], sums[1]
		}
	}
}

func transpose(to, from []float32, rows, columns int) {
	for i := range rows {
		for j, x := range from[i*columns:][:columns] {
			to[j*rows+i] = x
		}
	}
}

func exp(x float32) float32 {
	return float32(math.Exp(float64(max(-maxExponent, min(x, maxExponent)))))
}

func addSiLU(out, in, a []float32) {
	for i, x := range a {
		s := 1 / (1 + exp(-x))
		out[i], a[i] = in[i]+x*s, s+x*s*(1-s)
	}
}

func multiply(x, y []float32) (squares float32) {
	for i := range x {
		x[i] *= y[i]
		squares += x[i] * x[i]
	}
	return squares
}

func mixture(sum, p, y, weight []float32) {
	n := len(y)
	logits, means, logPrecisions := p, p[Components*n:], p[2*Components*n:]
	for i := range y {
		var prior, joint, score, precision [Components]float32
		maxPrior, maxJoint := float32(-math.MaxFloat32), float32(-math.MaxFloat32)
		for k := range Components {
			s := min(logPrecisions[k*n+i], maxLogPrecision)
			precision[k] = exp(s)
			score[k] = max(-maxScore, min((y[i]-means[k*n+i])*precision[k], maxScore))
			prior[k] = logits[k*n+i]
			joint[k] = prior[k] + s - score[k]*score[k]/2
			maxPrior, maxJoint = max(maxPrior, prior[k]), max(maxJoint, joint[k])
		}
		var priors, joints float32
		for k := range Components {
			prior[k], joint[k] = exp(prior[k]-maxPrior), exp(joint[k]-maxJoint)
			priors, joints = priors+prior[k], joints+joint[k]
		}
		sum[i] += weight[i] * (maxJoint - maxPrior + float32(math.Log(float64(joints/priors))))
		for k := range Components {
			share := weight[i] * joint[k] / joints
			logits[k*n+i] = weight[i]*prior[k]/priors - share
			means[k*n+i] = -share * score[k] * precision[k]
			slope := share * (score[k]*score[k] - 1)
			if logPrecisions[k*n+i] > maxLogPrecision {
				slope = max(slope, 0)
			}
			logPrecisions[k*n+i] = slope
		}
	}
}

func adam(w, average, m, v, gradient []float32, s *AdamStep) {
	for i := range w {
		g := s.Scale * gradient[i]
		m[i] += s.First * (g - m[i])
		v[i] += s.Second * (g*g + s.Epsilon*s.Epsilon - v[i])
		w[i] = s.Keep*w[i] - s.Rate*m[i]/float32(math.Sqrt(float64(v[i])))
		average[i] += s.Follow * (w[i] - average[i])
	}
}
