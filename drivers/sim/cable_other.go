//go:build !unix

package sim

const havePTYs = false

func newPTYCable(_ string, serve device) cable { return newTCPCable(serve) }
