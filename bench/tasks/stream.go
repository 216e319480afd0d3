// The twin of stream.cursive.
package main

import "fmt"

func main() {
	numbers := make(chan uint64, 128)
	go func() {
		for number := uint64(0); number < 5_000_000; number++ {
			numbers <- number
		}
		close(numbers)
	}()
	var total uint64
	for number := range numbers {
		total += number
	}
	fmt.Println(total)
}
