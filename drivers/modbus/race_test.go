//go:build race

package modbus

const raceDetector = true
