package fetch

import (
	"encoding/json"
	"fmt"
)

// Numbers is a target for a JSON array, such as an output. NULL gives nil.
type Numbers []float64

// Scan implements [database/sql.Scanner].
func (n *Numbers) Scan(value any) error {
	switch text := value.(type) {
	case nil:
		*n = nil
		return nil
	case string:
		return json.Unmarshal([]byte(text), n)
	}
	return fmt.Errorf("a %T is no array of numbers", value)
}
