// The twin of select.cursive.
package main

import "fmt"

const each = 700_000

func count(numbers chan<- uint64) {
	for number := uint64(0); number < each; number++ {
		numbers <- number
	}
}

func main() {
	ones, twos, threes := make(chan uint64, 16), make(chan uint64, 16), make(chan uint64, 16)
	go count(ones)
	go count(twos)
	go count(threes)
	var total uint64
	for message := 0; message < 3*each; message++ {
		select {
		case number := <-ones:
			total += number
		case number := <-twos:
			total += 2 * number
		case number := <-threes:
			total += 3 * number
		}
	}
	fmt.Println(total)
}
