package graph

import (
	"bytes"
	"context"
	"encoding/base64"
	"time"

	"rolebook/graph/model"
	"rolebook/internal/api/gql"
	"rolebook/internal/core/transfer"
	"rolebook/internal/lib/fault"
)

var contentTypes = map[transfer.Format]string{
	transfer.CSV: "text/csv; charset=utf-8", transfer.YAML: "application/yaml",
	transfer.XLSX: "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}

func (r queryResolver) CompanyExport(
	ctx context.Context, asked model.CompanyExportFormat,
) (*model.CompanyExport, error) {
	if err := gql.OneTransfer(ctx); err != nil {
		return nil, err
	}
	var file bytes.Buffer
	format := transfer.FormatOf("." + string(asked))
	if err := r.services.Transfers.ExportOwn(ctx, callerOf(ctx), format, &file); err != nil {
		return nil, err
	}
	name := map[transfer.Format]string{transfer.CSV: "people", transfer.XLSX: "access-review", transfer.YAML: "company"}[format]
	return &model.CompanyExport{
		FileName:    name + time.Now().UTC().Format("-2006-01-02") + string(format),
		ContentType: contentTypes[format], Content: base64.StdEncoding.EncodeToString(file.Bytes()),
	}, nil
}

func (r mutationResolver) ImportCompanyUsers(
	ctx context.Context, file string, preview *bool, encoding *string,
) (*model.CompanyImport, error) {
	if err := gql.OneTransfer(ctx); err != nil {
		return nil, err
	}
	data, err := base64.StdEncoding.DecodeString(file)
	if err != nil {
		return nil, fault.Input("The file must be sent in base64.")
	}
	report, err := r.services.Transfers.ImportOwn(ctx, callerOf(ctx), data, orZero(encoding), orZero(preview))
	if err != nil {
		return nil, err
	}
	shown := &model.CompanyImport{
		Applied:        !orZero(preview) && report.MistakeCount == 0,
		MistakeCount:   report.MistakeCount,
		IgnoredColumns: report.IgnoredColumns,
		NewTeams:       report.NewTeams,
		Notes:          report.Notes,
	}
	for i := range report.Outcomes {
		shown.Rows = append(shown.Rows, &report.Outcomes[i])
	}
	for _, m := range report.Mistakes {
		shown.Mistakes = append(shown.Mistakes, &model.CompanyImportMistake{
			Row:     m.Row,
			Column:  model.OrNull(m.Column),
			Field:   model.OrNull(m.Field),
			Value:   model.OrNull(m.Value),
			Code:    string(m.Code),
			Message: m.Message,
			Hint:    model.OrNull(m.Hint),
		})
	}
	return shown, nil
}
