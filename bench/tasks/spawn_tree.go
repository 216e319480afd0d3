// The twin of spawn_tree.cursive.
package main

import (
	"fmt"
	"sync"
)

func sum(first, count uint64) uint64 {
	if count == 1 {
		return first
	}
	half := count / 2
	var left uint64
	var group sync.WaitGroup
	group.Add(1)
	go func() {
		defer group.Done()
		left = sum(first, half)
	}()
	right := sum(first+half, count-half)
	group.Wait()
	return left + right
}

func main() {
	fmt.Println(sum(0, 1_000_000))
}
