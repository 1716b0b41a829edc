package network

import (
	"iter"
	"slices"
)

// Runs yields the longest pieces of s whose neighbours belong together.
func Runs[T any](s []T, together func(a, b T) bool) iter.Seq[[]T] {
	return func(yield func([]T) bool) {
		for start, end := 0, 1; start < len(s); end++ {
			if end == len(s) || !together(s[end-1], s[end]) {
				if !yield(s[start:end]) {
					return
				}
				start = end
			}
		}
	}
}

// SumAt adds up the values of some links.
func SumAt[I int | int32](values []float64, links []I) (sum float64) {
	for _, a := range links {
		sum += values[a]
	}
	return sum
}

// AddAt adds v to the values of some links.
func AddAt[I int | int32](values []float64, links []I, v float64) {
	for _, a := range links {
		values[a] += v
	}
}

// HashLinks continues a hash over a list of links.
func HashLinks(hash uint64, links []int32) uint64 {
	for _, a := range links {
		hash = (hash + uint64(a) + 1) * 0x9e3779b97f4a7c15
	}
	return hash
}

// Zeros returns n zeros, in the storage of s if they fit.
func Zeros[T any](s []T, n int) []T {
	s = slices.Grow(s[:0], n)[:n]
	clear(s)
	return s
}
