package vector

import "math"

func tile(c, a, b Matrix, k, n int, add bool) {
	// Sixteen sums, as variables, stay in the registers of arm64.
	for j := 0; j < n; j += 4 {
		var p0, p1, p2, p3, q0, q1, q2, q3, r0, r1, r2, r3, s0, s1, s2, s3 float32
		for l := range k {
			at, x := l*a.Column, (*[4]float32)(b.Data[l*b.Row+j:])
			p, q, r, s := a.Data[at], a.Data[at+a.Row], a.Data[at+2*a.Row], a.Data[at+3*a.Row]
			p0, p1, p2, p3 = p0+p*x[0], p1+p*x[1], p2+p*x[2], p3+p*x[3]
			q0, q1, q2, q3 = q0+q*x[0], q1+q*x[1], q2+q*x[2], q3+q*x[3]
			r0, r1, r2, r3 = r0+r*x[0], r1+r*x[1], r2+r*x[2], r3+r*x[3]
			s0, s1, s2, s3 = s0+s*x[0], s1+s*x[1], s2+s*x[2], s3+s*x[3]
		}
		for i, sums := range [TileRows][4]float32{{p0, p1, p2, p3}, {q0, q1, q2, q3}, {r0, r1, r2, r3}, {s0, s1, s2, s3}} {
			to := (*[4]float32)(c.Data[i*c.Row+j:])
			if add {
				sums = [4]float32{sums[0] + to[0], sums[1] + to[1], sums[2] + to[2], sums[3] + to[3]}
			}
			*to = sums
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
