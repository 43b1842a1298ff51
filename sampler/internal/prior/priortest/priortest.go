// Package priortest makes priors for tests.
package priortest

import (
	"testing"

	"abcdb/sampler/internal/prior"
)

// Space returns the joint prior, with no constraint.
func Space(t testing.TB, texts ...string) *prior.Space {
	t.Helper()
	var priors []prior.Prior
	for _, text := range texts {
		p, err := prior.Parse(text)
		if err != nil {
			t.Fatal(err)
		}
		priors = append(priors, p)
	}
	return prior.NewSpace(priors, nil)
}
