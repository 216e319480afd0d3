// The twin of crowd.cursive.
package main

import (
	"fmt"
	"sync"
	"sync/atomic"
)

func main() {
	numbers := make(chan uint64, 64)
	var total atomic.Uint64
	var senders, receivers sync.WaitGroup
	senders.Add(8)
	receivers.Add(8)
	for pair := 0; pair < 8; pair++ {
		go func() {
			defer senders.Done()
			for number := uint64(0); number < 500_000; number++ {
				numbers <- number
			}
		}()
		go func() {
			defer receivers.Done()
			var sum uint64
			for number := range numbers {
				sum += number
			}
			total.Add(sum)
		}()
	}
	senders.Wait()
	close(numbers)
	receivers.Wait()
	fmt.Println(total.Load())
}
