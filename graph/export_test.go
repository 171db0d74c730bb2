package graph

var ConfigOf = (*Resolver).config
