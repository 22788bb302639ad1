package analysis

import (
	"encoding/json"
	"math"
	"strconv"
)

// An Optional is a finite number or nothing. The zero value is nothing, and is null in JSON.
type Optional struct {
	value float64
	known bool
}

// Some wraps a number. NaN and the infinities become nothing, so that no result can hold them.
func Some(value float64) Optional {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return Optional{}
	}
	if value == 0 {
		value = 0 // not −0
	}
	return Optional{value, true}
}

// Get returns the number and whether there is one.
func (o Optional) Get() (float64, bool) { return o.value, o.known }

// Known reports whether there is a number.
func (o Optional) Known() bool { return o.known }

// Or returns the number, or fallback where there is none.
func (o Optional) Or(fallback float64) float64 {
	if o.known {
		return o.value
	}
	return fallback
}

// Times multiplies the number, as for a change of unit. Nothing stays nothing.
func (o Optional) Times(factor float64) Optional { return Some(o.orNaN() * factor) }

// orNaN lets absence run through arithmetic, until Some turns it back.
func (o Optional) orNaN() float64 { return o.Or(math.NaN()) }

func (o Optional) String() string {
	if !o.known {
		return "none"
	}
	return strconv.FormatFloat(o.value, 'g', -1, 64)
}

// MarshalJSON writes the number or null.
func (o Optional) MarshalJSON() ([]byte, error) {
	if !o.known {
		return []byte("null"), nil
	}
	return json.Marshal(o.value)
}

// UnmarshalJSON reads a number or null.
func (o *Optional) UnmarshalJSON(data []byte) error {
	var value *float64
	if err := json.Unmarshal(data, &value); err != nil {
		return err
	}
	*o = Optional{}
	if value != nil {
		*o = Some(*value)
	}
	return nil
}
