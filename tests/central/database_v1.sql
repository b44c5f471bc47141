-- A database as schema 1 wrote it. Every later release must open it, so it is never edited.
BEGIN TRANSACTION;
CREATE TABLE events (
	id INTEGER NOT NULL,
	seq BIGINT NOT NULL,
	time_ms BIGINT NOT NULL,
	stream_id INTEGER NOT NULL,
	site_id INTEGER NOT NULL,
	type TEXT NOT NULL,
	body TEXT NOT NULL,
	PRIMARY KEY (id)
);
INSERT INTO "events" VALUES(1,1,1780300800000,1,1,'vehicle','{"v": 1, "type": "vehicle", "site": "a40", "stream": "s1", "seq": 1, "time": "2026-06-01T08:00:00.000Z", "offset_s": 0.0, "clock_synced": true, "lane": "1", "speed_kmh": 48.2, "class": "small", "speed_sigma_kmh": null, "length_m": null, "wrong_way": false}');
INSERT INTO "events" VALUES(2,2,1780300800000,1,1,'vehicle','{"v": 1, "type": "vehicle", "site": "a40", "stream": "s1", "seq": 2, "time": "2026-06-01T08:00:00.000Z", "offset_s": 0.0, "clock_synced": true, "lane": "1", "speed_kmh": 61.5, "class": "large", "speed_sigma_kmh": null, "length_m": null, "wrong_way": false}');
INSERT INTO "events" VALUES(3,3,1780300800000,1,1,'interval','{"v": 1, "type": "interval", "site": "a40", "stream": "s1", "seq": 3, "time": "2026-06-01T08:00:00.000Z", "offset_s": 0.0, "clock_synced": true, "lane": "1", "count": 2, "coverage": 1.0, "occupancy": 0.25}');
INSERT INTO "events" VALUES(4,4,1780300800000,1,1,'incident','{"v": 1, "type": "incident", "site": "a40", "stream": "s1", "seq": 4, "time": "2026-06-01T08:00:00.000Z", "offset_s": 0.0, "clock_synced": true, "kind": "queue", "state": "start", "lane": "1"}');
CREATE TABLE incidents (
	site_id INTEGER NOT NULL,
	stream_id INTEGER NOT NULL,
	time_ms BIGINT NOT NULL,
	seq BIGINT NOT NULL,
	kind TEXT NOT NULL,
	lane TEXT NOT NULL,
	open BOOLEAN NOT NULL,
	PRIMARY KEY (site_id, kind, lane)
);
INSERT INTO "incidents" VALUES(1,1,1780300800000,4,'queue','1',1);
CREATE TABLE rejected (
	id INTEGER NOT NULL,
	digest TEXT NOT NULL,
	received_ms BIGINT NOT NULL,
	source TEXT NOT NULL,
	reason TEXT NOT NULL,
	payload BLOB NOT NULL,
	PRIMARY KEY (id),
	UNIQUE (digest)
);
CREATE TABLE roadedge_version (
	version_num VARCHAR(32) NOT NULL,
	CONSTRAINT roadedge_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "roadedge_version" VALUES('1');
CREATE TABLE sites (
	id INTEGER NOT NULL,
	name TEXT NOT NULL,
	timezone TEXT,
	availability TEXT,
	status TEXT,
	heard_ms BIGINT,
	PRIMARY KEY (id),
	UNIQUE (name)
);
INSERT INTO "sites" VALUES(1,'a40',NULL,NULL,'{"v":1,"site":"a40","time":"2026-06-01T08:00:00.000Z","clock_synced":true,"version":"1","mode":"road","lanes":["1"],"timezone":null,"stream":"s1","last_seq":4,"oldest_seq":null,"health":{"uptime_s":null,"can_see":null,"frames_analysed":null,"frames_dropped":null,"overloaded":null,"cpu_percent":null,"memory_mb":null,"temperature_c":null,"throttled":null,"under_voltage":null,"disk_free_mb":null,"backlog":null,"messages_lost":null,"problems":[]}}',1780300800000);
CREATE TABLE streams (
	id INTEGER NOT NULL,
	site_id INTEGER NOT NULL,
	name TEXT NOT NULL,
	highest_seq BIGINT DEFAULT '0' NOT NULL,
	oldest_seq BIGINT DEFAULT '0' NOT NULL,
	stored BIGINT DEFAULT '0' NOT NULL,
	settled_seq BIGINT DEFAULT '0' NOT NULL,
	lost BIGINT DEFAULT '0' NOT NULL,
	looks BIGINT DEFAULT '0' NOT NULL,
	watched_seq BIGINT DEFAULT '0' NOT NULL,
	due_ms BIGINT DEFAULT '0' NOT NULL,
	heard_ms BIGINT DEFAULT '0' NOT NULL,
	PRIMARY KEY (id)
);
INSERT INTO "streams" VALUES(1,1,'s1',4,0,4,4,0,0,0,0,0);
CREATE TABLE summaries (
	site_id INTEGER NOT NULL,
	stream_id INTEGER NOT NULL,
	start_ms BIGINT NOT NULL,
	count BIGINT NOT NULL,
	wrong_way BIGINT NOT NULL,
	unsynced BIGINT NOT NULL,
	minutes BIGINT NOT NULL,
	reported BIGINT NOT NULL,
	headways BIGINT NOT NULL,
	first_ms BIGINT NOT NULL,
	last_ms BIGINT NOT NULL,
	seen_s DOUBLE NOT NULL,
	watched_s DOUBLE NOT NULL,
	occupied_s DOUBLE NOT NULL,
	headway_s DOUBLE NOT NULL,
	subject TEXT NOT NULL,
	lane TEXT NOT NULL,
	passages BLOB NOT NULL,
	PRIMARY KEY (site_id, start_ms, subject, lane, stream_id)
)
 WITHOUT ROWID

;
INSERT INTO "summaries" VALUES(1,1,1780300800000,2,0,0,1,2,0,1780300800000,1780300800000,60.0,60.0,15.0,0.0,'vehicles','1',X'E28167C2');
CREATE UNIQUE INDEX streams_by_name ON streams (site_id, name);
CREATE UNIQUE INDEX events_once ON events (stream_id, seq);
CREATE INDEX events_by_time ON events (site_id, time_ms, id);
CREATE INDEX incidents_by_time ON events (site_id, time_ms, id) WHERE type = 'incident';
COMMIT;
