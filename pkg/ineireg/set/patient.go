package set

import (
	"context"
	"time"
)

// grace is how long a call may go on after its context has ended, so that a
// cancelled run can still report where it stands. Only tests change it.
var grace = 100 * time.Millisecond

// patient is a context whose Err stays nil for the grace of each call.
type patient struct {
	context.Context
	ended time.Time // when the present call first saw that
}

func (c *patient) renew() { c.ended = time.Time{} }

func (c *patient) Err() error {
	err := c.Context.Err()
	if err != nil && c.ended.IsZero() {
		c.ended = time.Now()
	}
	if err == nil || time.Since(c.ended) < grace {
		return nil
	}
	return err
}
