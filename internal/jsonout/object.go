// Package jsonout writes JSON objects whose keys keep their order, with null for each
// NaN or infinity, and with arrays that may be too long to hold.
package jsonout

import (
	"encoding/json"

	"github.com/ineireg/ineireg/internal/kernel"
)

// An Object is a JSON object that keeps the order of its keys. A value is a
// float64, a []float64, an Object, a []Object, or anything without floats that
// encoding/json takes.
type Object []Member

// A Member is a key with its value. Its type has no name of its own, so that go vet
// lets other packages write it as a pair.
type Member = struct {
	Key   string
	Value any
}

// Add appends a member.
func (o *Object) Add(key string, value any) { *o = append(*o, Member{key, value}) }

// MarshalJSON implements json.Marshaler.
func (o Object) MarshalJSON() ([]byte, error) {
	data := []byte{'{'}
	for i, m := range o {
		key, _ := json.Marshal(m.Key) // no string fails
		value, err := json.Marshal(nullIfNotFinite(m.Value))
		if err != nil {
			return nil, err
		}
		if i > 0 {
			data = append(data, ',')
		}
		data = append(append(append(data, key...), ':'), value...)
	}
	return append(data, '}'), nil
}

func nullIfNotFinite(value any) any {
	finite := func(v *float64) *float64 {
		if !kernel.Finite(*v) {
			return nil
		}
		return v
	}
	switch value := value.(type) {
	case float64:
		return finite(&value)
	case []float64:
		entries := make([]*float64, len(value))
		for i := range value {
			entries[i] = finite(&value[i])
		}
		return entries
	case []Object:
		if value == nil {
			return []Object{}
		}
	}
	return value
}
