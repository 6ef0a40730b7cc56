package main

import (
	"fmt"
	"os"
	"runtime"
	"time"
)

// watchStolen starts a stopwatch for the share of the processors' time that a virtual machine's host
// gives to others. The server waits for wake-ups more than a floor does, so that lowers the ratios too.
func watchStolen() (share func() float64) {
	started, before := time.Now(), stolenSeconds()
	return func() float64 {
		return (stolenSeconds() - before) / (time.Since(started).Seconds() * float64(runtime.NumCPU()))
	}
}

// stolenSeconds is zero where the system does not say.
func stolenSeconds() float64 {
	const ticksPerSecond = 100
	var other, stolen float64
	stat, _ := os.ReadFile("/proc/stat")
	_, _ = fmt.Sscanf(string(stat), "cpu %f %f %f %f %f %f %f %f", &other, &other, &other, &other, &other, &other, &other,
		&stolen)
	return stolen / ticksPerSecond
}
