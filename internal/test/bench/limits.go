package main

func (b *bench) limits() error { return nil }
func (b *bench) soak() error   { return nil }
