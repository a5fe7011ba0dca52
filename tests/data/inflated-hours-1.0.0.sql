BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0001');
CREATE TABLE batch_items (
	batch_id TEXT NOT NULL, 
	position INTEGER NOT NULL, 
	tag TEXT, 
	job_id TEXT, 
	errors TEXT, 
	PRIMARY KEY (batch_id, position)
);
CREATE TABLE batches (
	id TEXT NOT NULL, 
	created_at DOUBLE NOT NULL, 
	expires_at DOUBLE NOT NULL, 
	PRIMARY KEY (id)
);
CREATE TABLE deliveries (
	id INTEGER NOT NULL, 
	webhook_id TEXT NOT NULL, 
	event_id BIGINT NOT NULL, 
	status TEXT NOT NULL, 
	tries INTEGER NOT NULL, 
	due_at DOUBLE, 
	attempts TEXT NOT NULL, 
	PRIMARY KEY (id)
);
CREATE TABLE entries (
	kind TEXT NOT NULL, 
	id TEXT NOT NULL, 
	revision INTEGER NOT NULL, 
	retired BOOLEAN NOT NULL, 
	external_id TEXT, 
	search_text TEXT NOT NULL, 
	PRIMARY KEY (kind, id)
);
INSERT INTO "entries" VALUES('device','renamed',2,0,NULL,'renamed    ');
INSERT INTO "entries" VALUES('device','first-type',1,0,NULL,'first-type    ');
INSERT INTO "entries" VALUES('device','second-type',2,0,NULL,'second-type    ');
INSERT INTO "entries" VALUES('device','honest',2,0,NULL,'honest    ');
INSERT INTO "entries" VALUES('sif','RENAMED',2,0,NULL,'renamed    ');
INSERT INTO "entries" VALUES('sif','SWAPPED',2,0,NULL,'swapped    ');
INSERT INTO "entries" VALUES('sif','HONEST',1,0,NULL,'honest    ');
CREATE TABLE events (
	id INTEGER NOT NULL, 
	type TEXT NOT NULL, 
	at DOUBLE NOT NULL, 
	data TEXT NOT NULL, 
	PRIMARY KEY (id)
);
INSERT INTO "events" VALUES(1,'device.changed',1.79782590104084300996e+09,'{"id":"renamed","revision":1,"outcome":"created","author":"local","reason":null,"run":null}');
INSERT INTO "events" VALUES(2,'device.changed',1.79782590126677083966e+09,'{"id":"first-type","revision":1,"outcome":"created","author":"local","reason":null,"run":null}');
INSERT INTO "events" VALUES(3,'device.changed',1.79782590127573680882e+09,'{"id":"second-type","revision":1,"outcome":"created","author":"local","reason":null,"run":null}');
INSERT INTO "events" VALUES(4,'device.changed',1.7978259012839176655e+09,'{"id":"honest","revision":1,"outcome":"created","author":"local","reason":null,"run":null}');
INSERT INTO "events" VALUES(5,'sif.changed',1.79782590129892158505e+09,'{"id":"RENAMED","revision":1,"outcome":"created","author":"local","reason":null,"run":"ca297f57dd5b45af92a6989e25523049"}');
INSERT INTO "events" VALUES(6,'device.rate_proposed',1.79782590129892158505e+09,'{"device":"renamed","lambda_du":0.00003,"design_lambda_du":0.00003,"failures":0,"device_hours":96172.08369798011,"confidence":0.7,"chi_squared":0.00001251894269138335,"bayes":{"mean":7.721684721174308e-6,"bound":9.296698407872964e-6,"a":1.0,"b":129505.41703131344},"estimator":"bayes","estimate":9.296698407872964e-6,"comparison":"better","policy":"propose","notes":[],"tags":1,"unclassified":0,"records":[]}');
INSERT INTO "events" VALUES(7,'sif.changed',1.79782590132349371909e+09,'{"id":"RENAMED","revision":2,"outcome":"updated","author":"local","reason":null,"run":"79313005ae9648c78d64699bf1af091c"}');
INSERT INTO "events" VALUES(8,'sif.changed',1.7978259014345960617e+09,'{"id":"SWAPPED","revision":1,"outcome":"created","author":"local","reason":null,"run":"f0182caeee7c4c63b843a0b720ed1fc8"}');
INSERT INTO "events" VALUES(9,'device.rate_proposed',1.7978259014345960617e+09,'{"device":"first-type","lambda_du":0.00003,"design_lambda_du":0.00003,"failures":0,"device_hours":96172.08373326831,"confidence":0.7,"chi_squared":0.000012518942686789802,"bayes":{"mean":7.72168471907027e-6,"bound":9.296698405339758e-6,"a":1.0,"b":129505.41706660166},"estimator":"bayes","estimate":9.296698405339758e-6,"comparison":"better","policy":"propose","notes":[],"tags":1,"unclassified":0,"records":[]}');
INSERT INTO "events" VALUES(10,'sif.changed',1.79782590144783329961e+09,'{"id":"SWAPPED","revision":2,"outcome":"updated","author":"local","reason":null,"run":"6c5053bff125487e94e1100b5ebc981b"}');
INSERT INTO "events" VALUES(11,'device.rate_proposed',1.79782590144783329961e+09,'{"device":"second-type","lambda_du":0.00003,"design_lambda_du":0.00003,"failures":0,"device_hours":96172.08373762667,"confidence":0.7,"chi_squared":0.000012518942686222464,"bayes":{"mean":7.721684718810405e-6,"bound":9.296698405026888e-6,"a":1.0,"b":129505.41707096001},"estimator":"bayes","estimate":9.296698405026888e-6,"comparison":"better","policy":"propose","notes":[],"tags":1,"unclassified":0,"records":[]}');
INSERT INTO "events" VALUES(12,'sif.changed',1.79782590146138215067e+09,'{"id":"HONEST","revision":1,"outcome":"created","author":"local","reason":null,"run":"1d0244ca784a4a0dbde6fa682ee6ccfd"}');
INSERT INTO "events" VALUES(13,'device.rate_proposed',1.79782590146138215067e+09,'{"device":"honest","lambda_du":0.00003,"design_lambda_du":0.00003,"failures":0,"device_hours":96172.08374045107,"confidence":0.7,"chi_squared":0.000012518942685854806,"bayes":{"mean":7.721684718642003e-6,"bound":9.296698404824137e-6,"a":1.0,"b":129505.4170737844},"estimator":"bayes","estimate":9.296698404824137e-6,"comparison":"better","policy":"propose","notes":[],"tags":1,"unclassified":0,"records":[]}');
INSERT INTO "events" VALUES(14,'device.changed',1.79782590147243714331e+09,'{"id":"renamed","revision":2,"outcome":"updated","author":"local","reason":"0 dangerous undetected failure(s) in 192,344 device-hours, by `bayes` at 70%","run":"5619f38236f84387a1828011e941e948"}');
INSERT INTO "events" VALUES(15,'device.changed',1.79782590148392343518e+09,'{"id":"second-type","revision":2,"outcome":"updated","author":"local","reason":"0 dangerous undetected failure(s) in 96,172 device-hours, by `bayes` at 70%","run":"3a6b8e2bb8334d9ea4011bc618ca45ae"}');
INSERT INTO "events" VALUES(16,'device.changed',1.79782590149293780329e+09,'{"id":"honest","revision":2,"outcome":"updated","author":"local","reason":"0 dangerous undetected failure(s) in 96,172 device-hours, by `bayes` at 70%","run":"6e65079bc6364a4c8e6b6280accbe638"}');
INSERT INTO "events" VALUES(17,'device.rate_proposed',1.79782590150340795516e+09,'{"device":"first-type","lambda_du":0.00003,"design_lambda_du":0.00003,"failures":1,"device_hours":96172.08373550925,"confidence":0.7,"chi_squared":0.00002536304079662549,"bayes":{"mean":0.00001544336943787331,"bound":0.000018834860645123155,"a":2.0,"b":129505.4170688426},"estimator":"bayes","estimate":0.000018834860645123155,"comparison":"better","policy":"propose","notes":[],"tags":1,"unclassified":0,"records":["endless"]}');
INSERT INTO "events" VALUES(18,'device.rate_proposed',1.79782590150340795516e+09,'{"device":"second-type","lambda_du":9.296698404450544e-6,"design_lambda_du":0.00003,"failures":1,"device_hours":96172.08375320408,"confidence":0.7,"chi_squared":0.000025363040791958913,"bayes":{"mean":0.000015443369435763222,"bound":0.00001883486064254968,"a":2.0,"b":129505.4170865374},"estimator":"bayes","estimate":0.00001883486064254968,"comparison":"worse","policy":"propose","notes":[],"tags":1,"unclassified":0,"records":["endless"]}');
CREATE TABLE field_states (
	device_id TEXT NOT NULL, 
	design_lambda_du DOUBLE, 
	proposed TEXT, 
	PRIMARY KEY (device_id)
);
INSERT INTO "field_states" VALUES('renamed',3.0e-05,NULL);
INSERT INTO "field_states" VALUES('first-type',NULL,'better 1 3e-05');
INSERT INTO "field_states" VALUES('second-type',3.0e-05,'worse 1 9.296698404450544e-06');
INSERT INTO "field_states" VALUES('honest',3.0e-05,'better 0 3e-05');
CREATE TABLE former_tags (
	device_id TEXT NOT NULL, 
	tag TEXT NOT NULL, 
	since DOUBLE, 
	until DOUBLE NOT NULL, 
	PRIMARY KEY (device_id, tag)
);
INSERT INTO "former_tags" VALUES('renamed','XV-1O1',1451606400.0,1.79782590132349371909e+09);
INSERT INTO "former_tags" VALUES('first-type','XV-201',1451606400.0,1.79782590144783329961e+09);
CREATE TABLE jobs (
	id TEXT NOT NULL, 
	kind TEXT NOT NULL, 
	lane TEXT NOT NULL, 
	status TEXT NOT NULL, 
	engine_version INTEGER NOT NULL, 
	time_limit INTEGER NOT NULL, 
	attempts INTEGER NOT NULL, 
	deaths INTEGER NOT NULL, 
	created_at DOUBLE NOT NULL, 
	published_at DOUBLE, 
	lease_until DOUBLE, 
	expires_at DOUBLE, 
	run_id TEXT, 
	size INTEGER, 
	summary TEXT, 
	error TEXT, 
	input TEXT NOT NULL, 
	result TEXT, 
	curve BLOB, 
	PRIMARY KEY (id)
);
INSERT INTO "jobs" VALUES('2002ce3df91a4de593d2d5b951e8e070','reverify','single','accepted',1,300,0,0,1.79782590129892158505e+09,NULL,NULL,1.80041790129892158509e+09,'ca297f57dd5b45af92a6989e25523049',1,NULL,NULL,'[["RENAMED",1]]',NULL,NULL);
INSERT INTO "jobs" VALUES('7e8b2b0c499b46eda16fdc768d9a635c','reverify','single','accepted',1,300,0,0,1.79782590132349371909e+09,NULL,NULL,1.80041790132349371908e+09,'79313005ae9648c78d64699bf1af091c',1,NULL,NULL,'[["RENAMED",2]]',NULL,NULL);
INSERT INTO "jobs" VALUES('df3ea4ef89fc4e6eb23e8a28d1de770c','reverify','single','accepted',1,300,0,0,1.7978259014345960617e+09,NULL,NULL,1.80041790143459606169e+09,'f0182caeee7c4c63b843a0b720ed1fc8',1,NULL,NULL,'[["SWAPPED",1]]',NULL,NULL);
INSERT INTO "jobs" VALUES('45551579830e4878901189a1a269264a','reverify','single','accepted',1,300,0,0,1.79782590144783329961e+09,NULL,NULL,1.80041790144783329964e+09,'6c5053bff125487e94e1100b5ebc981b',1,NULL,NULL,'[["SWAPPED",2]]',NULL,NULL);
INSERT INTO "jobs" VALUES('a17d3921101743f3921501c48731fba0','reverify','single','accepted',1,300,0,0,1.79782590146138215067e+09,NULL,NULL,1.80041790146138215066e+09,'1d0244ca784a4a0dbde6fa682ee6ccfd',1,NULL,NULL,'[["HONEST",1]]',NULL,NULL);
INSERT INTO "jobs" VALUES('2fbd28911cf44927bd7d26e106f47137','reverify','single','accepted',1,300,0,0,1.79782590147243714331e+09,NULL,NULL,1.80041790147243714334e+09,'5619f38236f84387a1828011e941e948',1,NULL,NULL,'[["RENAMED",3]]',NULL,NULL);
INSERT INTO "jobs" VALUES('bc4594e773694b7684e110298acb0007','reverify','single','accepted',1,300,0,0,1.79782590148392343518e+09,NULL,NULL,1.80041790148392343521e+09,'3a6b8e2bb8334d9ea4011bc618ca45ae',1,NULL,NULL,'[["SWAPPED",3]]',NULL,NULL);
INSERT INTO "jobs" VALUES('a2a6c5045fa54d83b6f7f8e44d1604dc','reverify','single','accepted',1,300,0,0,1.79782590149293780329e+09,NULL,NULL,1.80041790149293780328e+09,'6e65079bc6364a4c8e6b6280accbe638',1,NULL,NULL,'[["HONEST",2]]',NULL,NULL);
CREATE TABLE labels (
	kind TEXT NOT NULL, 
	id TEXT NOT NULL, 
	name TEXT NOT NULL, 
	value TEXT NOT NULL, 
	PRIMARY KEY (kind, id, name)
);
CREATE TABLE profiles (
	name TEXT NOT NULL, 
	document TEXT NOT NULL, 
	PRIMARY KEY (name)
);
CREATE TABLE record_tags (
	sif_tag TEXT NOT NULL, 
	tag TEXT NOT NULL, 
	device_id TEXT NOT NULL, 
	PRIMARY KEY (sif_tag, tag, device_id)
);
INSERT INTO "record_tags" VALUES('RENAMED','XV-101','');
INSERT INTO "record_tags" VALUES('RENAMED','RENAMED','');
INSERT INTO "record_tags" VALUES('RENAMED','XV-101','renamed');
INSERT INTO "record_tags" VALUES('SWAPPED','XV-201','second-type');
INSERT INTO "record_tags" VALUES('SWAPPED','XV-201','');
INSERT INTO "record_tags" VALUES('SWAPPED','SWAPPED','');
INSERT INTO "record_tags" VALUES('HONEST','XV-301','honest');
INSERT INTO "record_tags" VALUES('HONEST','HONEST','');
INSERT INTO "record_tags" VALUES('HONEST','XV-301','');
CREATE TABLE records (
	id TEXT NOT NULL, 
	type TEXT NOT NULL, 
	tag TEXT NOT NULL, 
	document TEXT NOT NULL, 
	PRIMARY KEY (id)
);
INSERT INTO "records" VALUES('endless','failure','XV-201','{"id":"endless","type":"failure","tag":"XV-201","at":"2024-05-01T00:00:00Z","failure_mode":"FTC"}');
INSERT INTO "records" VALUES('open','bypass','XV-101','{"id":"open","type":"bypass","tag":"XV-101","at":"2026-12-01T00:00:00Z"}');
CREATE TABLE revisions (
	kind TEXT NOT NULL, 
	id TEXT NOT NULL, 
	revision INTEGER NOT NULL, 
	at DOUBLE NOT NULL, 
	author TEXT NOT NULL, 
	reason TEXT, 
	retired BOOLEAN NOT NULL, 
	evidence TEXT, 
	document TEXT NOT NULL, 
	PRIMARY KEY (kind, id, revision)
);
INSERT INTO "revisions" VALUES('device','renamed',1,1.79782590104084300996e+09,'local',NULL,0,NULL,'{"failure_modes":{"FTC":"dangerous"},"lambda_du":"30000 FIT","lambda_su":"90000 FIT","systematic_capability":3,"type":"A"}');
INSERT INTO "revisions" VALUES('device','first-type',1,1.79782590126677083966e+09,'local',NULL,0,NULL,'{"failure_modes":{"FTC":"dangerous"},"lambda_du":"30000 FIT","lambda_su":"90000 FIT","systematic_capability":3,"type":"A"}');
INSERT INTO "revisions" VALUES('device','second-type',1,1.79782590127573680882e+09,'local',NULL,0,NULL,'{"failure_modes":{"FTC":"dangerous"},"lambda_du":"30000 FIT","lambda_su":"90000 FIT","systematic_capability":3,"type":"A"}');
INSERT INTO "revisions" VALUES('device','honest',1,1.7978259012839176655e+09,'local',NULL,0,NULL,'{"failure_modes":{"FTC":"dangerous"},"lambda_du":"30000 FIT","lambda_su":"90000 FIT","systematic_capability":3,"type":"A"}');
INSERT INTO "revisions" VALUES('sif','RENAMED',1,1.79782590129892158505e+09,'local',NULL,0,NULL,'{"commissioned":"2016-01-01","mission_time":"20 y","mttr":"8 h","proof_test":{"interval":"1 y"},"subsystems":[{"device":"renamed","tag":"XV-1O1"}],"tag":"RENAMED","target":{"sil":1}}');
INSERT INTO "revisions" VALUES('sif','RENAMED',2,1.79782590132349371909e+09,'local',NULL,0,NULL,'{"commissioned":"2016-01-01","mission_time":"20 y","mttr":"8 h","proof_test":{"interval":"1 y"},"subsystems":[{"device":"renamed","tag":"XV-101"}],"tag":"RENAMED","target":{"sil":1}}');
INSERT INTO "revisions" VALUES('sif','SWAPPED',1,1.7978259014345960617e+09,'local',NULL,0,NULL,'{"commissioned":"2016-01-01","mission_time":"20 y","mttr":"8 h","proof_test":{"interval":"1 y"},"subsystems":[{"device":"first-type","tag":"XV-201"}],"tag":"SWAPPED","target":{"sil":1}}');
INSERT INTO "revisions" VALUES('sif','SWAPPED',2,1.79782590144783329961e+09,'local',NULL,0,NULL,'{"commissioned":"2016-01-01","mission_time":"20 y","mttr":"8 h","proof_test":{"interval":"1 y"},"subsystems":[{"device":"second-type","tag":"XV-201"}],"tag":"SWAPPED","target":{"sil":1}}');
INSERT INTO "revisions" VALUES('sif','HONEST',1,1.79782590146138215067e+09,'local',NULL,0,NULL,'{"commissioned":"2016-01-01","mission_time":"20 y","mttr":"8 h","proof_test":{"interval":"1 y"},"subsystems":[{"device":"honest","tag":"XV-301"}],"tag":"HONEST","target":{"sil":1}}');
INSERT INTO "revisions" VALUES('device','renamed',2,1.79782590147243714331e+09,'local','0 dangerous undetected failure(s) in 192,344 device-hours, by `bayes` at 70%',0,'{"device":"renamed","lambda_du":0.00003,"design_lambda_du":0.00003,"failures":0,"device_hours":192344.16744343724,"confidence":0.7,"chi_squared":6.259471344146627e-6,"bayes":{"mean":4.431101889014414e-6,"bound":5.334926167570636e-6,"a":1.0,"b":225677.50077677058},"estimator":"bayes","estimate":5.334926167570636e-6,"comparison":"better","policy":"propose","notes":[],"tags":2,"unclassified":0,"records":[]}','{"failure_modes":{"FTC":"dangerous"},"lambda_du":5.334926167570636e-6,"lambda_su":"90000 FIT","systematic_capability":3,"type":"A"}');
INSERT INTO "revisions" VALUES('device','second-type',2,1.79782590148392343518e+09,'local','0 dangerous undetected failure(s) in 96,172 device-hours, by `bayes` at 70%',0,'{"device":"second-type","lambda_du":0.00003,"design_lambda_du":0.00003,"failures":0,"device_hours":96172.08374565528,"confidence":0.7,"chi_squared":0.000012518942685177361,"bayes":{"mean":7.721684718331702e-6,"bound":9.296698404450544e-6,"a":1.0,"b":129505.41707898863},"estimator":"bayes","estimate":9.296698404450544e-6,"comparison":"better","policy":"propose","notes":[],"tags":1,"unclassified":0,"records":[]}','{"failure_modes":{"FTC":"dangerous"},"lambda_du":9.296698404450544e-6,"lambda_su":"90000 FIT","systematic_capability":3,"type":"A"}');
INSERT INTO "revisions" VALUES('device','honest',2,1.79782590149293780329e+09,'local','0 dangerous undetected failure(s) in 96,172 device-hours, by `bayes` at 70%',0,'{"device":"honest","lambda_du":0.00003,"design_lambda_du":0.00003,"failures":0,"device_hours":96172.08374814139,"confidence":0.7,"chi_squared":0.00001251894268485374,"bayes":{"mean":7.72168471818347e-6,"bound":9.296698404272076e-6,"a":1.0,"b":129505.41708147473},"estimator":"bayes","estimate":9.296698404272076e-6,"comparison":"better","policy":"propose","notes":[],"tags":1,"unclassified":0,"records":[]}','{"failure_modes":{"FTC":"dangerous"},"lambda_du":9.296698404272076e-6,"lambda_su":"90000 FIT","systematic_capability":3,"type":"A"}');
CREATE TABLE runs (
	id TEXT NOT NULL, 
	cause TEXT NOT NULL, 
	total INTEGER NOT NULL, 
	created_at DOUBLE NOT NULL, 
	PRIMARY KEY (id)
);
INSERT INTO "runs" VALUES('ca297f57dd5b45af92a6989e25523049','RENAMED changed',1,1.79782590129892158505e+09);
INSERT INTO "runs" VALUES('79313005ae9648c78d64699bf1af091c','RENAMED changed',1,1.79782590132349371909e+09);
INSERT INTO "runs" VALUES('f0182caeee7c4c63b843a0b720ed1fc8','SWAPPED changed',1,1.7978259014345960617e+09);
INSERT INTO "runs" VALUES('6c5053bff125487e94e1100b5ebc981b','SWAPPED changed',1,1.79782590144783329961e+09);
INSERT INTO "runs" VALUES('1d0244ca784a4a0dbde6fa682ee6ccfd','HONEST changed',1,1.79782590146138215067e+09);
INSERT INTO "runs" VALUES('5619f38236f84387a1828011e941e948','Device renamed changed',1,1.79782590147243714331e+09);
INSERT INTO "runs" VALUES('3a6b8e2bb8334d9ea4011bc618ca45ae','Device second-type changed',1,1.79782590148392343518e+09);
INSERT INTO "runs" VALUES('6e65079bc6364a4c8e6b6280accbe638','Device honest changed',1,1.79782590149293780329e+09);
CREATE TABLE sessions (
	hash TEXT NOT NULL, 
	token_hash TEXT NOT NULL, 
	expires_at DOUBLE NOT NULL, 
	PRIMARY KEY (hash)
);
CREATE TABLE sif_devices (
	tag TEXT NOT NULL, 
	device_id TEXT NOT NULL, 
	PRIMARY KEY (tag, device_id)
);
INSERT INTO "sif_devices" VALUES('RENAMED','renamed');
INSERT INTO "sif_devices" VALUES('SWAPPED','second-type');
INSERT INTO "sif_devices" VALUES('HONEST','honest');
CREATE TABLE sif_states (
	tag TEXT NOT NULL, 
	wanted BIGINT NOT NULL, 
	settled BIGINT NOT NULL, 
	verdict_id BIGINT, 
	verified_at DOUBLE, 
	engine_version INTEGER, 
	commissioned_at DOUBLE, 
	operation_wanted BIGINT NOT NULL, 
	operation_settled BIGINT NOT NULL, 
	operation_due_at DOUBLE, 
	operation_at DOUBLE, 
	operation_status TEXT, 
	operation TEXT, 
	PRIMARY KEY (tag)
);
INSERT INTO "sif_states" VALUES('RENAMED',3,0,NULL,NULL,NULL,1451606400.0,4,0,0.0,NULL,NULL,NULL);
INSERT INTO "sif_states" VALUES('SWAPPED',3,0,NULL,NULL,NULL,1451606400.0,4,0,0.0,NULL,NULL,NULL);
INSERT INTO "sif_states" VALUES('HONEST',2,0,NULL,NULL,NULL,1451606400.0,2,0,0.0,NULL,NULL,NULL);
CREATE TABLE tests_due (
	sif_tag TEXT NOT NULL, 
	position INTEGER NOT NULL, 
	due_on TEXT NOT NULL, 
	document TEXT NOT NULL, 
	PRIMARY KEY (sif_tag, position)
);
CREATE TABLE tokens (
	hash TEXT NOT NULL, 
	id TEXT NOT NULL, 
	name TEXT NOT NULL, 
	scope TEXT NOT NULL, 
	created_at DOUBLE NOT NULL, 
	revoked_at DOUBLE, 
	PRIMARY KEY (hash), 
	UNIQUE (id)
);
CREATE TABLE uploads (
	id TEXT NOT NULL, 
	expires_at DOUBLE NOT NULL, 
	data BLOB NOT NULL, 
	PRIMARY KEY (id)
);
CREATE TABLE verdicts (
	id INTEGER NOT NULL, 
	tag TEXT NOT NULL, 
	at DOUBLE NOT NULL, 
	job_id TEXT NOT NULL, 
	run_id TEXT NOT NULL, 
	sif_revision INTEGER NOT NULL, 
	device_revisions TEXT NOT NULL, 
	engine_version INTEGER NOT NULL, 
	changed BOOLEAN NOT NULL, 
	status TEXT NOT NULL, 
	target_sil INTEGER, 
	achieved_sil INTEGER, 
	pfd_avg DOUBLE, 
	pfh DOUBLE, 
	margin DOUBLE, 
	error TEXT, 
	PRIMARY KEY (id)
);
CREATE TABLE webhooks (
	id TEXT NOT NULL, 
	url TEXT NOT NULL, 
	secret TEXT NOT NULL, 
	types TEXT NOT NULL, 
	created_at DOUBLE NOT NULL, 
	last_event_id BIGINT NOT NULL, 
	PRIMARY KEY (id)
);
CREATE INDEX deliveries_by_due ON deliveries (webhook_id, due_at);
CREATE INDEX deliveries_by_webhook ON deliveries (webhook_id, id);
CREATE INDEX entries_by_external_id ON entries (kind, external_id);
CREATE INDEX former_tags_by_tag ON former_tags (tag);
CREATE INDEX jobs_by_expiry ON jobs (expires_at);
CREATE INDEX jobs_by_run ON jobs (run_id);
CREATE INDEX jobs_by_status ON jobs (status, lane, published_at);
CREATE INDEX labels_by_value ON labels (kind, name, value);
CREATE INDEX record_tags_by_device ON record_tags (device_id);
CREATE INDEX record_tags_by_tag ON record_tags (tag);
CREATE INDEX records_by_tag ON records (tag, type);
CREATE INDEX sifs_by_device ON sif_devices (device_id, tag);
CREATE INDEX sif_states_by_engine ON sif_states (engine_version);
CREATE INDEX sif_states_by_operation_due ON sif_states (operation_due_at);
CREATE INDEX tests_due_by_date ON tests_due (due_on);
CREATE INDEX verdicts_by_run ON verdicts (run_id, changed);
CREATE INDEX verdicts_by_tag ON verdicts (tag, id);
COMMIT;
