// The twin of ping_pong.cursive.
package main

import "fmt"

func main() {
	ping, pong := make(chan uint64), make(chan uint64)
	go func() {
		for number := range ping {
			pong <- number + 1
		}
	}()
	var ball uint64
	for round := 0; round < 1_000_000; round++ {
		ping <- ball
		ball = <-pong
	}
	close(ping)
	fmt.Println(ball)
}
