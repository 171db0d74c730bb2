package snapshot

var CachedSQL = sessionSQL + oneMembershipSQL + companySQL
