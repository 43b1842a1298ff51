package cluster

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"strings"
)

// protocol changes whenever messages or subjects do.
const protocol = 2

// An Identity holds digests of all that decides a simulation's output. Workers
// take only jobs with their own Identity.
type Identity struct {
	Model, Data, Script string
	// Program is the version of abcdb, whose solvers and models may change.
	Program string
}

// A peer is what coordinators and workers tell each other in a roll call.
type peer struct {
	Protocol int
	Identity Identity
	Host     string
	// Consumer is the name of the job queue's consumer, from a coordinator.
	Consumer string `json:",omitempty"`
	// Origin is set by a worker.
	Origin origin `json:",omitzero"`
}

// differences names what keeps p from working with id, or returns "".
func (p peer) differences(id Identity) string {
	if p.Protocol != protocol {
		return "version of abcdb"
	}
	if p.Identity.Program != id.Program {
		return fmt.Sprintf("version of abcdb (%s there, %s here)", p.Identity.Program, id.Program)
	}
	var parts []string
	if p.Identity.Model != id.Model {
		parts = append(parts, "model")
	}
	if p.Identity.Data != id.Data {
		parts = append(parts, "data")
	}
	if p.Identity.Script != id.Script {
		parts = append(parts, "script")
	}
	return strings.Join(parts, " and ")
}

func (id Identity) queue() queueID {
	return queueID(digest(fmt.Appendf(nil, "%d %q %q %q %q", protocol, id.Program, id.Model, id.Data, id.Script)))
}

func (q queueID) run(key string) runID {
	return runID(digest(fmt.Appendf(nil, "%s %q", q, key)))
}

// digest returns a name that is safe in subjects and file names.
func digest(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:12])
}
