package graph

import (
	"context"

	"rolebook/graph/model"
	"rolebook/internal/core/audit"
	"rolebook/internal/core/event"
	"rolebook/internal/lib/page"
	"rolebook/internal/lib/text"
	"rolebook/internal/lib/uid"
)

func (r queryResolver) CompanyEvents(
	ctx context.Context, user, roleID, from, to *string, size, number *int,
) (*model.CompanyEvents, error) {
	request, err := pageOf(ctx, size, number)
	if err != nil {
		return nil, err
	}
	var f audit.Filter
	if f.Customer, err = optionalID(user); err != nil {
		return nil, err
	}
	if f.Role, err = optionalID(roleID); err != nil {
		return nil, err
	}
	if f.From, f.To, err = period(callerOf(ctx), from, to); err != nil {
		return nil, err
	}
	events, err := r.services.Events.List(ctx, callerOf(ctx), f, request)
	if err != nil {
		return nil, err
	}
	return &model.CompanyEvents{
		Items:      page.Map(events, companyEvent).Items,
		PageInfo:   pageInfo(events),
		TotalCount: events.Total,
	}, nil
}

func companyEvent(e *event.Entry) *model.CompanyEvent {
	shown := &model.CompanyEvent{
		ID:        uid.Encode(e.ID),
		Type:      string(e.Type),
		CreatedAt: text.Time(e.Time.Unix()),
		Actor:     e.Actor,
	}
	shown.UserID, shown.NodeID, shown.ParentID = idOrNull(e.CustomerID), idOrNull(e.NodeID), idOrNull(e.ParentID)
	if e.Subject.ID != 0 {
		shown.Subject = &model.CompanyEventSubject{Type: e.Subject.Type, ID: uid.Encode(e.Subject.ID)}
	}
	if e.CustomerEmail != "" {
		shown.UserEmail = &e.CustomerEmail
	}
	if e.RoleID != 0 {
		shown.RoleID, shown.RoleName = new(uid.Encode(e.RoleID)), &e.RoleName
	}
	if e.RoleVersion != 0 {
		shown.RoleVersion = &e.RoleVersion
	}
	for i := range e.Changes {
		shown.Changes = append(shown.Changes, &e.Changes[i])
	}
	shown.Granted, shown.Revoked = e.Granted, e.Revoked
	shown.RolesAdded, shown.RolesRemoved = roleNames(e.Added), roleNames(e.Removed)
	return shown
}

func roleNames(roles []event.RoleName) (names []*model.CompanyRoleName) {
	for _, r := range roles {
		names = append(names, &model.CompanyRoleName{ID: uid.Encode(r.ID), Name: r.Name})
	}
	return names
}
