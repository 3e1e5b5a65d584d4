package ueid

import "math/bits"

// Spread places a device among n places, evenly even for consecutive IMEIs, and
// anew for each seed. Nodes of different releases must agree on it, so the formula
// can never change.
func (d Device) Spread(seed uint64, n int) int {
	hash := scramble(scramble(scramble(seed)^d.a) ^ d.b)
	place, _ := bits.Mul64(hash, uint64(n))
	return int(place)
}

// scramble is one step of the SplitMix64 generator.
func scramble(x uint64) uint64 {
	x += 0x9E3779B97F4A7C15
	x = (x ^ x>>30) * 0xBF58476D1CE4E5B9
	x = (x ^ x>>27) * 0x94D049BB133111EB
	return x ^ x>>31
}
