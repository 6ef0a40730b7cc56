DROP TABLE document_upload_pieces;
