// Package cluster runs simulations on other machines, through NATS JetStream.
//
// All runs of one model share a work-queue stream of jobs, which that model's
// workers pull from. Each run has a work-queue stream of its own for results.
// A job is named by its run and a digest of its parameters and seed. It passes
// through three places, and enters each before it leaves the one before:
//
//	the job queue   until a worker acknowledges it
//	a worker        which answers on the job's held subject meanwhile
//	the results     until the database has it
//
// So whoever looks in that order and finds nothing knows that the job is lost.
// That one test serves a resume, a redelivery and a server that lost its store.
//
// A result counts only once it is verified: reference.go holds a worker to the
// coordinator's result for one seed, and failure_check.go has others repeat a failure.
// Both use direct jobs, which go straight to one worker and are not queued.
package cluster
