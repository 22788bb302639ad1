package web

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"

	"pumpdaq/daq"
	"pumpdaq/daq/store"
)

// A refusal is an error with its HTTP status.
type refusal struct {
	status  int
	message string
}

func (r refusal) Error() string { return r.message }

func refuse(status int, format string, args ...any) error {
	return refusal{status, fmt.Sprintf(format, args...)}
}

func statusOf(err error) int {
	if r, ok := errors.AsType[refusal](err); ok {
		return r.status
	}
	switch {
	case errors.Is(err, daq.ErrInvalid):
		return http.StatusBadRequest
	case errors.Is(err, daq.ErrNotFound), errors.Is(err, store.ErrNoRun):
		return http.StatusNotFound
	case errors.Is(err, daq.ErrConflict):
		return http.StatusConflict
	case errors.Is(err, store.ErrPruned):
		return http.StatusGone
	case errors.Is(err, daq.ErrUnavailable), errors.Is(err, store.ErrRefused):
		return http.StatusInsufficientStorage
	}
	return http.StatusInternalServerError
}

type errorBody struct {
	Error string `json:"error"`
}

func replyError(w http.ResponseWriter, err error) {
	_ = reply(w, statusOf(err), errorBody{err.Error()}) // a string always encodes
}

// reply fails only if body cannot be encoded, and then has sent nothing.
func reply[T any](w http.ResponseWriter, status int, body T) error {
	text, err := json.Marshal(body)
	if err != nil {
		return fmt.Errorf("cannot encode the answer: %w", err)
	}
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_, _ = w.Write(append(text, '\n')) // a client that has gone cannot be told
	return nil
}
