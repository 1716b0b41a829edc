package program

import "hash/maphash"

// An index gives names their numbers. Looking names up is most of the work of
// reading, and waits on memory. So a slot holds a short name itself, which takes one
// wait where a map takes three.
type index struct {
	slots []slot // a power of two of them, at most half of which are used
	used  int
	seed  maphash.Seed
	long  map[string]int
}

// A slot takes half a cache line.
type slot struct {
	number int32
	length uint8 // 0 if it is free
	name   [27]byte
}

func newIndex() *index {
	return &index{slots: make([]slot, 64), seed: maphash.MakeSeed(), long: map[string]int{}}
}

func fitsSlot(name string) bool { return name != "" && len(name) <= len(slot{}.name) }

func (x *index) count() int { return x.used + len(x.long) }

// find returns the slot that has the name, or else the free one where it belongs.
func (x *index) find(name string) *slot {
	mask := uint64(len(x.slots) - 1)
	for i := maphash.String(x.seed, name); ; i++ {
		if s := &x.slots[i&mask]; s.length == 0 || string(s.name[:s.length]) == name {
			return s
		}
	}
}

// get returns 0 and false for a name that is not there.
func (x *index) get(name string) (int, bool) {
	if !fitsSlot(name) {
		number, ok := x.long[name]
		return number, ok
	}
	s := x.find(name)
	return int(s.number), s.length > 0
}

func (x *index) has(name string) bool {
	_, ok := x.get(name)
	return ok
}

func (x *index) set(name string, number int) {
	if !fitsSlot(name) {
		x.long[name] = number
		return
	}
	if 2*x.used >= len(x.slots) {
		x.grow()
	}
	s := x.find(name)
	if s.length == 0 {
		x.used++
	}
	s.number, s.length = int32(number), uint8(copy(s.name[:], name))
}

func (x *index) grow() {
	old := x.slots
	x.slots = make([]slot, 2*len(old))
	for _, s := range old {
		if s.length > 0 {
			*x.find(string(s.name[:s.length])) = s
		}
	}
}
