package daq

import (
	"errors"
	"fmt"
)

// A PointRequest asks for a point. All of it is optional.
type PointRequest struct {
	// Step takes the setting from the plan, and Redo from an earlier point, which is
	// excluded once the new one is stored.
	Step int `json:"step"`
	Redo int `json:"redo"`

	Arrangement string `json:"arrangement"`
	Valve       string `json:"valve"`
	Curve       string `json:"curve"`
	// Speed is the nominal speed, such as "2700 rpm", for the reading to be compared with.
	Speed  string `json:"speed"`
	Trials int    `json:"trials"`

	// Readings maps a channel to a quantity with its unit. It stands in for an instrument.
	Readings map[string]string `json:"readings"`
	// Times holds stopwatch times, such as "28.55 s".
	Times []string `json:"times"`
	// Ask makes the capture ask for each by-hand reading that Readings lacks.
	Ask bool `json:"ask"`
	// Key names this request, so that sending it twice takes one point.
	Key string `json:"key"`
}

// CaptureInput is what people tell a capture under way.
type CaptureInput struct {
	// Capture, if set, must be the capture's id, so that a late tap cannot reach the next one.
	Capture int `json:"capture"`
	// Readings answers Asks, or stands in for a dead instrument. An empty text skips a reading.
	Readings map[string]string `json:"readings"`
	// Time is a stopwatch time, sent as the fill ends. Trial, if set, must be the trial under way.
	Time  string `json:"time"`
	Trial int    `json:"trial"`
	// Proceed stops waiting for steadiness; the point is flagged.
	Proceed bool `json:"proceed"`
	// Enough ends the point with the trials so far.
	Enough bool `json:"enough"`
	// Cancel gives the capture up. Its trials stay in the record.
	Cancel bool `json:"cancel"`
}

// An Exclusion leaves a point out of the results, or one trial of it where Trial is not 0.
type Exclusion struct {
	Trial  int    `json:"trial"`
	Reason string `json:"reason"`
}

// A Correction replaces typed values of a point. Times maps a trial, from 1, to its time.
type Correction struct {
	Readings map[string]string `json:"readings"`
	Times    map[int]string    `json:"times"`
	Reason   string            `json:"reason"`
}

// A Note is a remark on a point, or on the run where Point is 0.
type Note struct {
	Point int    `json:"point"`
	Text  string `json:"text"`
}

// A PlanEdit changes the plan of the open run. Any of its parts may be given.
type PlanEdit struct {
	Add *NewStep `json:"add"`
	// Skip and Unskip name a step.
	Skip   int `json:"skip"`
	Unskip int `json:"unskip"`
	// Next makes a step the next one to take.
	Next int `json:"next"`
	// Order lists every step's id in the new order.
	Order []int `json:"order"`
}

// A NewStep joins the plan after step After, or as the next to take where After is 0.
type NewStep struct {
	Arrangement string `json:"arrangement"`
	Valve       string `json:"valve"`
	Curve       string `json:"curve"`
	Speed       string `json:"speed"`
	Trials      int    `json:"trials"`
	After       int    `json:"after"`
}

// A ZeroRequest zeroes the transducers and dynamometer. Readings holds those read by hand.
type ZeroRequest struct {
	Readings map[string]string `json:"readings"`
}

// A ScaleCheck comes in two halves: first with no Mass, before the known mass goes
// on the scale, and then with it, such as "20 kg".
type ScaleCheck struct {
	Mass string `json:"mass"`
}

// The kinds of error that the engine's methods return, for errors.Is.
var (
	ErrInvalid     = errors.New("invalid request")
	ErrNotFound    = errors.New("not found")
	ErrConflict    = errors.New("not possible now")
	ErrUnavailable = errors.New("the store cannot take it")
)

// A refusal reads as its message alone, and matches its kind.
type refusal struct {
	kind    error
	message string
}

func (r refusal) Error() string { return r.message }
func (r refusal) Unwrap() error { return r.kind }

func refuse(kind error, format string, args ...any) error {
	return refusal{kind, fmt.Sprintf(format, args...)}
}
