package cluster

import "strings"

const (
	queuePrefix     = "ABCDB_JOBS_"
	resultsPrefix   = "ABCDB_RESULTS_"
	rollCallSubject = "abcdb.rollcall"
)

// inUseSubject is where the coordinators that use a queue or a run answer.
func inUseSubject(id string) string { return "abcdb.inuse." + id }

// directSubject is where a worker takes direct jobs, and checkResultSubject where it
// learns how it did.
func directSubject(worker string) string      { return "abcdb.trial." + digest([]byte(worker)) }
func checkResultSubject(worker string) string { return "abcdb.verdict." + digest([]byte(worker)) }

// presenceSubject is where a worker answers until it is told to stop.
func presenceSubject(worker string) string { return "abcdb.present." + digest([]byte(worker)) }

// A queueID names the job queue of an Identity.
type queueID string

func (q queueID) stream() string          { return queuePrefix + string(q) }
func (q queueID) subjects() string        { return "abcdb.job." + string(q) + ".>" }
func (q queueID) jobsOf(r runID) string   { return q.job(jobID{r, "*"}) }
func (q queueID) job(j jobID) string      { return "abcdb.job." + string(q) + "." + j.String() }
func (q queueID) inUse() string           { return inUseSubject(string(q)) }
func (q queueID) finished(r runID) string { return "abcdb.finished." + string(q) + "." + string(r) }

// A runID names a run on the server.
type runID string

func (r runID) stream() string   { return resultsPrefix + string(r) }
func (r runID) subjects() string { return "abcdb.run.*." + string(r) + ".*" }
func (r runID) results() string  { return jobID{r, "*"}.result() }
func (r runID) inUse() string    { return inUseSubject(string(r)) }

// A jobID is a run and the digest of a job's message.
type jobID struct {
	run runID
	key string
}

func (j jobID) String() string   { return string(j.run) + "." + j.key }
func (j jobID) held() string     { return "abcdb.held." + j.String() }
func (j jobID) result() string   { return "abcdb.run.result." + j.String() }
func (j jobID) attempts() string { return "abcdb.run.attempt." + j.String() }

// jobAt returns the job that a subject ends with.
func jobAt(subject string) jobID {
	tokens := strings.Split(subject, ".")
	return jobID{runID(tokens[len(tokens)-2]), tokens[len(tokens)-1]}
}
