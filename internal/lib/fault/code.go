package fault

// Code names a fault for programs. Codes are part of the API: add to them, never rename one.
type Code string

// Bad input.
const (
	InvalidInput      Code = "INVALID_INPUT"
	MissingValue      Code = "MISSING_VALUE"
	MalformedID       Code = "MALFORMED_ID"
	InvalidPage       Code = "INVALID_PAGE"
	LimitExceeded     Code = "LIMIT_EXCEEDED"
	BodyTooLarge      Code = "BODY_TOO_LARGE"
	InvalidEmail      Code = "INVALID_EMAIL"
	CreditExceeded    Code = "CREDIT_EXCEEDED"
	CreditOverdue     Code = "CREDIT_OVERDUE"
	NoRate            Code = "NO_EXCHANGE_RATE"
	MethodNotAllowed  Code = "METHOD_NOT_ALLOWED"
	AddressNotAllowed Code = "ADDRESS_NOT_ALLOWED"
	AddressNotFound   Code = "ADDRESS_NOT_FOUND"
	EntryNotFound     Code = "CREDIT_ENTRY_NOT_FOUND"
	UnknownEncoding   Code = "UNKNOWN_ENCODING"
	WeakPassword      Code = "WEAK_PASSWORD"
	InvalidCode       Code = "INVALID_CODE"
	UnknownResource   Code = "UNKNOWN_RESOURCE"
	NotPersisted      Code = "PERSISTED_QUERY_NOT_FOUND"
	AncestorMissing   Code = "ANCESTOR_MISSING"
)

// Refusals by a rule.
const (
	NameTaken        Code = "NAME_TAKEN"
	RoleInUse        Code = "ROLE_IN_USE"
	OnlyRole         Code = "ONLY_ROLE"
	VersionConflict  Code = "VERSION_CONFLICT"
	NoCompany        Code = "NO_COMPANY"
	EmailTaken       Code = "EMAIL_TAKEN"
	AlreadyMember    Code = "ALREADY_MEMBER"
	AlreadyLinked    Code = "ALREADY_LINKED"
	InvitationSent   Code = "INVITATION_SENT"
	SharedCustomer   Code = "SHARED_CUSTOMER"
	OwnMembership    Code = "OWN_MEMBERSHIP"
	RegistrationOff  Code = "REGISTRATION_OFF"
	InvalidMove      Code = "INVALID_MOVE"
	TeamInUse        Code = "TEAM_IN_USE"
	PasswordsOff     Code = "PASSWORDS_OFF"
	NotApplicable    Code = "OPERATION_NOT_APPLICABLE"
	ApprovalRequired Code = "APPROVAL_REQUIRED"
	OrderRejected    Code = "ORDER_REJECTED"
	OrderInProgress  Code = "ORDER_IN_PROGRESS"
	CartNotEmpty     Code = "CART_NOT_EMPTY"
	NoShop           Code = "NO_SHOP"
	MembersOnly      Code = "MEMBERS_ONLY"
	Administrator    Code = "ADMINISTRATOR"
	CompanyRequired  Code = "COMPANY_REQUIRED"
)

// Things that do not exist, or not for this caller.
const (
	RoleNotFound       Code = "ROLE_NOT_FOUND"
	VersionNotFound    Code = "VERSION_NOT_FOUND"
	CustomerNotFound   Code = "CUSTOMER_NOT_FOUND"
	CompanyNotFound    Code = "COMPANY_NOT_FOUND"
	InvitationNotFound Code = "INVITATION_NOT_FOUND"
	TeamNotFound       Code = "TEAM_NOT_FOUND"
	NodeNotFound       Code = "NODE_NOT_FOUND"
	RuleNotFound       Code = "RULE_NOT_FOUND"
	OrderNotFound      Code = "PURCHASE_ORDER_NOT_FOUND"
	CartNotFound       Code = "CART_NOT_FOUND"
	TokenNotFound      Code = "TOKEN_NOT_FOUND"
)

// Who is calling, and what they may do.
const (
	TokenMissing     Code = "TOKEN_MISSING"
	TokenInvalid     Code = "TOKEN_INVALID"
	TokenExpired     Code = "TOKEN_EXPIRED"
	TokenRevoked     Code = "TOKEN_REVOKED"
	SignInFailed     Code = "SIGN_IN_FAILED"
	WrongPassword    Code = "WRONG_PASSWORD"
	RefreshFailed    Code = "REFRESH_FAILED"
	PermissionDenied Code = "PERMISSION_DENIED"
)

// Trouble on the server's side.
const (
	TooManyRequests    Code = "TOO_MANY_REQUESTS"
	ServiceUnavailable Code = "SERVICE_UNAVAILABLE"
	InternalError      Code = "INTERNAL_ERROR"
)
