// Calls the library through its wrapper.
package main

import (
	"errors"
	"fmt"
	"reflect"
	"runtime"
	"strings"
	"sync"
	"unsafe"

	kinds "user/build/go"
)

func same(got, wanted any) {
	if !reflect.DeepEqual(got, wanted) {
		panic(fmt.Sprintf("got %#v, and not %#v", got, wanted))
	}
}

func must[T any](value T, err error) T {
	same(err, nil)
	return value
}

func errorOf[T any](_ T, err error) error { return err }

func refused(status kinds.CursiveStatus, words string, err error) {
	var failure *kinds.CursiveError
	if !errors.As(err, &failure) || failure.Status != status {
		panic(fmt.Sprintf("got %#v, and not status %d", err, status))
	}
	same(strings.Contains(err.Error(), words), true)
}

func point(x, y float32) kinds.Point { return kinds.Point{X: x, Y: y} }

func values() {
	same(kinds.AddAll(-128, 255, -3, 4, -5, 6, -7, 8), int64(130))
	same(kinds.Negate(5), int8(-5))
	same(kinds.Complement(1), uint64(1<<64-2))
	same(kinds.KindsVersion(), uint32(7))
	same(kinds.Scale(1.5, 2, true), -3.0)
	same(must(kinds.Later('a', '😀')), '😀')
	same(must(kinds.OtherMode(kinds.ModeFast)), kinds.ModeVerySmall)
	same(fmt.Sprint(must(kinds.Reach(kinds.SuitHearts)), kinds.Mode(3)), "DistanceFar Mode(3)")
	same(kinds.Midpoint(point(1, 2), point(3, 6)), point(2, 4))
	shape := kinds.Shape{Corners: [2]kinds.Point{point(1, 2)}, Letter: 'é', Serial: 9}
	next := kinds.Shape{IsClosed: true, Letter: 'é', Serial: 10}
	next.Corners[1], next.Grid[1][0] = point(1, 2), 1
	same(must(kinds.NextShape(shape)), next)
	mixed := kinds.Mixed{Counts: [2][2]byte{{1, 2}, {3, 4}}, Weight: 0.25}
	same(kinds.Weigh(100, 1, 2, 3, 4, 5, mixed), 119.25)
	same(kinds.Spill(1, 2, 3, 4, 5, 6, mixed, 0.5), 25.75)
	same(kinds.Heavier(mixed).Weight, 0.5)
	same(kinds.Dot([3]float64{1, 2, 3}, [3]float64{4, 5, 6}), 32.0)
}

func references() {
	// The object that holds the bytes also holds a pointer, which cgo must not object to.
	holder := &struct {
		other *string
		data  [3]byte
	}{new(string), [3]byte{1, 2, 3}}
	same(kinds.Checksum(holder.data[:])+kinds.Checksum(nil), uint32(6))
	same(must(kinds.TextLength("é\x00"))+must(kinds.TextLength("")), uint(3))
	same(must(kinds.CountFast([]kinds.Mode{kinds.ModeFast, kinds.ModeVerySmall})), uint32(1))
	data := []byte("abcd")
	same(must(kinds.CopyBytes(data[2:], data[:2])), uint(2))
	same(string(data), "abab")
	var items [3]int32
	same(kinds.CountUp(&items), nil)
	same(kinds.Swap(&items[0], &items[1]), nil)
	same(kinds.Accumulate(items[:], []int32{10}), nil)
	same(items, [3]int32{12, 1, 3})
	points := []kinds.Point{point(1, 2)}
	kinds.FlipAll(points)
	same(kinds.Shift(&points[0], 0.5), nil)
	same(points[0], point(2.5, 1))
	var number kinds.Number
	same(kinds.StoreReal(&number, 1), nil)
	same(*number.Real(), 1.0)
	same(kinds.WholeOf(number), int64(0x3FF<<52))
}

func pointers() {
	counter := kinds.CounterNew(41)
	same(kinds.CounterNext(counter)+kinds.CounterNext(nil), int64(41))
	same(kinds.SameAddress(unsafe.Pointer(counter)), unsafe.Pointer(counter))
	kinds.CounterFree(counter)
	same(kinds.SumLinks(kinds.Link{Value: 2}), int32(2))
}

func guards() {
	invalid, data, items := kinds.CursiveInvalidValue, make([]byte, 4), []int32{1}
	refused(invalid, "mode of OtherMode", errorOf(kinds.OtherMode(1)))
	refused(invalid, "modes", errorOf(kinds.CountFast([]kinds.Mode{0, 3})))
	refused(invalid, "b of Later", errorOf(kinds.Later('a', 0xD800)))
	refused(invalid, "shape", errorOf(kinds.NextShape(kinds.Shape{Mode: 9})))
	refused(invalid, "shape", errorOf(kinds.NextShape(kinds.Shape{Letter: -1})))
	refused(kinds.CursiveInvalidUtf8, "not UTF-8", errorOf(kinds.TextLength("\xff")))
	refused(kinds.CursiveNullPointer, "is nil", kinds.Shift(nil, 1))
	refused(kinds.CursiveOverlap, "overlaps source", errorOf(kinds.CopyBytes(data[1:], data[:2])))
	refused(kinds.CursiveOverlap, "overlaps b", kinds.Swap(&items[0], &items[0]))
}

func panics() {
	same(must(kinds.CountWords("a b a")), uint(2))
	same(kinds.Require(true), nil)
	refused(kinds.CursivePanic, "assert", kinds.Require(false))
	var group sync.WaitGroup
	for odd := int32(101); odd < 200; odd += 2 {
		group.Add(1)
		go func(odd int32) {
			defer group.Done()
			for i := 0; i < 1000; i++ {
				refused(kinds.CursivePanic, fmt.Sprint(odd, " is odd"), errorOf(kinds.Halve(odd)))
				runtime.Gosched()
			}
		}(odd)
	}
	group.Wait()
}

func main() {
	values()
	references()
	pointers()
	guards()
	panics()
	fmt.Println("done")
}
