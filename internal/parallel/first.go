package parallel

// OnFirst does work in rank 0 alone, and gives its error to every process.
func OnFirst(c Communicator, work func() error) error {
	var err error
	if c.Rank() == 0 {
		err = work()
	}
	return Agree(c, err)
}
