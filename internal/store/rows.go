package store

// One struct per table. Any core package may read a table; the one named here writes it.

// Setting is a value of the whole deployment.
type Setting struct {
	Name  string `gorm:"primaryKey"`
	Value string
}

// Resource is one of a deployment's own resources. Package manifest writes it.
type Resource struct {
	ID        string
	ParentID  string
	Text      string
	SortOrder int
	Scope     string
	Number    int
	Labels    string
}

// Template is a role that every company gets. Package manifest writes it.
type Template struct {
	ID      int64
	Name    string
	NameKey string
	Grants  string
}

// Customer is a person's account. Package member writes it.
type Customer struct {
	ID        int64
	Email     string
	EmailKey  string
	Firstname string
	Lastname  string
	CreatedAt int64
	UpdatedAt int64
	// SearchKey covers the name and the email together.
	SearchKey, FirstnameKey, LastnameKey string
	// MadeBy is the company as whose member the account was made, or 0, or MadeBySeveral.
	MadeBy int64
}

// MadeBySeveral marks an account whose email more than one company has entered.
const MadeBySeveral = -1

// Credential is how a customer proves who they are. Package authn writes it.
type Credential struct {
	CustomerID int64 `gorm:"primaryKey;autoIncrement:false"`
	// TokenEpoch is in every token. Raising it revokes them all, also those of the same second.
	TokenEpoch     int64
	PasswordHash   string
	ExternalSource *string
	ExternalID     *string
	// LinkUnproved marks a link that rests only on the account having the customer's email.
	LinkUnproved bool
	// Locale is the language that the customer last used, or "".
	Locale string
	// ExternalEmail is the address of a linked account at the shop, as the shop last gave it.
	ExternalEmail string
	// MinRevokedAt revokes the tokens from before it.
	// It keeps stopped those that an AccessRevocation has stopped everywhere.
	MinRevokedAt int64 `gorm:"column:min_cutoff"`
	// ChosenMembership is the one that the customer acts through when a request names no company, or 0.
	ChosenMembership int64
}

// Company is a buying organisation. Package company writes it, and triggers renew its Revision.
type Company struct {
	ID        int64
	Revision  int64 `gorm:"<-:create"`
	Status    int
	AdminID   int64
	UUID      string
	Name      string
	NameKey   string
	SearchKey string
	LegalName string
	Email     string
	EmailKey  string
	CreatedAt int64
	// Extra is a JSON object of the fields that Rolebook keeps for a back office but does not use.
	Extra string
	// IsApplication marks a registered company that was never approved.
	IsApplication bool
	// PurchaseOrdersOff repeats a flag in Extra.
	PurchaseOrdersOff bool
	// HasCreditLimit says that the company has a Credit.
	HasCreditLimit  bool
	TimeZone        string
	FiscalYearStart int
}

// Membership is a customer's place in a company. Package member writes it.
type Membership struct {
	ID         int64
	CompanyID  int64
	CustomerID int64
	Active     bool
	JobTitle   string
	Telephone  string
	UUID       string
	Confirmed  bool
	// Unapproved marks a member whom no rule manager has added or approved.
	Unapproved bool
	// AwaitsActivation marks an inactive membership through which the customer has never had access.
	AwaitsActivation bool
	// Applied marks that of a customer who has applied for the company themselves. Approval confirms it.
	Applied   bool
	RevokedAt int64 `gorm:"column:cutoff"`
}

// Team is a named group in a company's structure. Package team writes it.
type Team struct {
	ID          int64
	CompanyID   int64
	Name        string
	NameKey     string
	SearchKey   string
	Description string
}

// Node is a member's or a team's place in a company's structure. The root's parent is 0. Package structure writes it.
type Node struct {
	ID         int64
	CompanyID  int64
	ParentID   int64
	CustomerID *int64
	TeamID     *int64
}

// Invitation is an open offer of a membership, or the link of a new member. Package member writes it.
type Invitation struct {
	ID int64
	// Hash is nil until the mail with the code is sent. MailID is the newest such mail.
	Hash       *string
	MailID     int64
	CustomerID int64
	CompanyID  int64
	// NewMember marks a link to a membership that exists already, and has the role, status and profile itself.
	NewMember bool
	// NewEmail is set for the link with which a member takes an address that they have asked for.
	NewEmail string
	// Unapproved marks an offer that no rule manager has made, whoever has resent it since.
	Unapproved bool
	RoleID     *int64
	// InviterID is a customer, or 0 for the integration or command that InviterName names.
	InviterID   int64
	InviterName string
	Active      bool
	JobTitle    string
	Telephone   string
	// TargetID is the node below which the member will be, or 0 for the root.
	TargetID  int64
	CreatedAt int64
	ExpiresAt int64
}

// Job is work that is to be done after a commit, or was done not long ago. Package job writes it.
type Job struct {
	ID   int64
	Kind string
	// Lane parts the jobs of a kind that must not wait for each other, such as those of two webhooks.
	Lane      int64
	CompanyID int64
	// CustomerID is set for a job that goes when the customer does.
	CustomerID *int64
	// Reference and Payload mean what the kind makes of them.
	Reference, Payload string
	Status             string
	// A lower Priority goes first.
	Priority, Attempts int
	LastError          string
	// Lease tells who is at work on the job. They move DueAt on meanwhile. After ExpiresAt a failed attempt is the last.
	Lease, CreatedAt, DueAt, ExpiresAt int64
}

// Role is a named set of permissions. Package role writes it.
type Role struct {
	ID         int64
	CompanyID  int64
	UUID       string
	Name       string
	NameKey    string
	SearchKey  string
	Version    int
	UsersCount int
	IsDefault  bool
	Predefined bool
	TemplateID *int64
	// Edited is set once the company has changed the role; its template then leaves it alone.
	Edited      bool
	Grants      string
	Description string
}

// DeletedRole is what a restore needs to bring a role back. Package role writes it.
type DeletedRole struct {
	ID         int64 `gorm:"autoIncrement:false"`
	CompanyID  int64
	UUID       string
	Version    int
	Predefined bool
	TemplateID *int64
}

// MemberRole says that a member has a role. Package role writes it.
type MemberRole struct {
	MembershipID int64
	RoleID       int64
}

// Event is one change. Package event writes it.
type Event struct {
	ID            int64
	CompanyID     int64
	Type          string
	CreatedAt     int64
	ActorID       int64
	Actor         string
	CustomerID    int64
	CustomerEmail string
	RoleID        int64
	RoleName      string
	Changes       string
	// SubjectID is set for a subject that no other column names.
	SubjectID, NodeID, ParentID int64
	// Position is 0 until the event is in the feed.
	Position int64
}

// Webhook is a URL that is told of events. Package audit writes it.
type Webhook struct {
	ID          int64
	URL, Secret string
	// Events holds patterns of types, separated by commas.
	Events string
	// CompanyID is 0 for all companies.
	CompanyID int64
	CreatedAt int64
	// TurnedOff marks one whose receiver has answered 410. It gets no further events.
	TurnedOff   bool
	PausedUntil int64
	// FormerSecret signs too, until its time.
	FormerSecret      string
	FormerSecretUntil int64
}

// EventRole is what an event did to one role, and so one entry of a company's history. Package event writes it.
type EventRole struct {
	EventID     int64
	Position    int
	CompanyID   int64
	RoleID      int64
	Version     int
	Action      string
	Name        string
	Description string
	// Grants is what a restore of this version allows.
	Grants  string
	Granted string
	Revoked string
}

// AccessRevocation is when a customer last lost access to a company.
// Package authn writes it, and its copy in Membership.
type AccessRevocation struct {
	CustomerID int64 `gorm:"primaryKey;autoIncrement:false"`
	CompanyID  int64 `gorm:"primaryKey;autoIncrement:false"`
	RevokedAt  int64 `gorm:"column:cutoff"`
}

// TableName is for GORM.
func (AccessRevocation) TableName() string { return "cutoffs" }

// ResetCode lets its holder set a customer's password once. Package authn writes it.
type ResetCode struct {
	CustomerID int64 `gorm:"primaryKey;autoIncrement:false"`
	Hash       string
	ExpiresAt  int64
}

// RefreshToken can be exchanged once for a new pair of tokens. Package authn writes it.
type RefreshToken struct {
	Hash         string `gorm:"primaryKey"`
	CustomerID   int64
	MembershipID int64
	TokenID      string
	RevokedAt    int64 `gorm:"column:cutoff"`
	Deadline     int64
	ExpiresAt    int64
}

// RevokedToken is one token that was signed out before it expired. Package authn writes it.
type RevokedToken struct {
	ID        string
	ExpiresAt int64
}

// RecentToken is an external token that a sign-out could not tell from a later one. Package authn writes it.
type RecentToken struct {
	ID         string
	CustomerID int64
	ExpiresAt  int64
}

// SignOut is an account's last sign-out at the shop. Package authn writes it.
type SignOut struct {
	Account   string `gorm:"primaryKey"`
	Nonce     string
	ExpiresAt int64
}

// Integration is a program's token. Package authn writes it.
type Integration struct {
	ID        int64
	Name      string
	Hash      string
	CompanyID *int64
	CreatedAt int64
}
