package gonb

import "errors"

// A browser has no kernel. Leaving out the protocol keeps gob out of the playground's download.

// Bundle holds one output in several MIME types.
type Bundle map[string]any

// Kernel is never connected.
type Kernel struct{}

// Current returns nil.
func Current() *Kernel { return nil }

// Send fails.
func (*Kernel) Send(string, Bundle) error { return errors.ErrUnsupported }

// Flush does nothing.
func (*Kernel) Flush() {}
