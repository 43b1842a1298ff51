package chains

import (
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestSharingABudgetInPartsChangesNothing(t *testing.T) {
	property := rapid.Custom(func(t *rapid.T) []int64 { return rapid.SliceOfN(rapid.Int64Range(0, 40), 3, 8).Draw(t, "numbers") })
	for seed := range 300 {
		numbers := property.Example(seed)
		first, second, used := numbers[0], numbers[1], numbers[2:]
		whole, granted := shareBudget(used, first+second), int64(0)
		for i := range used {
			granted += whole[i] - used[i]
		}
		if parts := shareBudget(shareBudget(used, first), second); granted != first+second || !slices.Equal(parts, whole) {
			t.Fatalf("%v with %d and %d: %v at once, %v in parts", used, first, second, whole, parts)
		}
	}
}
