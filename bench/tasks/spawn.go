// The twin of spawn.cursive.
package main

import (
	"fmt"
	"sync"
	"sync/atomic"
)

func main() {
	var total atomic.Uint64
	for batch := 0; batch < 1_000; batch++ {
		var group sync.WaitGroup
		group.Add(1_000)
		for number := uint64(0); number < 1_000; number++ {
			go func(number uint64) {
				defer group.Done()
				total.Add(number)
			}(number)
		}
		group.Wait()
	}
	fmt.Println(total.Load())
}
