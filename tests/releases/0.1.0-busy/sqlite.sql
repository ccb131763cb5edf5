BEGIN TRANSACTION;
CREATE TABLE account (
	sealed VARCHAR NOT NULL, 
	id VARCHAR NOT NULL, 
	name VARCHAR NOT NULL, 
	exchange VARCHAR NOT NULL, 
	url VARCHAR NOT NULL, 
	options JSON NOT NULL, 
	key_from_chat BOOLEAN NOT NULL, 
	policy JSON NOT NULL, 
	frozen_at DATETIME, 
	created_at DATETIME NOT NULL, 
	PRIMARY KEY (id), 
	UNIQUE (name)
);
INSERT INTO "account" VALUES('v1:XSecCxNOlVf-MjJYmVbDgi440JLq7B1eRJAiUmMf1-dGB1FQKr2AEs5GB5ZmhRMtMBKzzjdvIRdgkfTA4IcGafsR7wyTx68DIuu5KlbIhxzwFnNBnnYHc8RqB9dAy9z_MN9SgF2yFkjI-KnfXA6AqmClqZ84hg8D_qmhQxTurbo=','cf6d717053a9fab6','main','ubitex','http://127.0.0.1:46427','{"key-rate": "10000", "host-rate": "10000"}',0,'{"daily-withdraw-limit": "1000", "order-limit": "1000", "daily-order-limit": "3000", "approvals": "2"}',NULL,'2026-12-21 16:29:41.194254');
INSERT INTO "account" VALUES('v1:b_NnKXUF765b2Wd47W1IZHaJSy_N12dIDQg5kLvFxkXBHEYpWMVrR59h6BW0pxbSeZ2fOpbRCmGO46GNOxQ9pLlhXAbFcpp2-3S1n9_-xSq_Bah3-6cn6jY1zggTuxMkC7cR5X9K3lih6x_5DDBM88daYZEhmoKIDWEdbo2FC_C3','2f6d70d9f54e2ead','spare','ubitex','http://127.0.0.1:46427','{"key-rate": "10000", "host-rate": "10000"}',0,'{}','2026-12-21 16:30:43.478988','2026-12-21 16:29:41.255697');
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0001');
CREATE TABLE alert (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	user_id BIGINT NOT NULL, 
	chat_id BIGINT NOT NULL, 
	thread_id BIGINT NOT NULL, 
	account_id VARCHAR NOT NULL, 
	kind VARCHAR NOT NULL, 
	subject VARCHAR NOT NULL, 
	condition VARCHAR NOT NULL, 
	level VARCHAR NOT NULL, 
	window_seconds INTEGER NOT NULL, 
	repeats BOOLEAN NOT NULL, 
	armed BOOLEAN NOT NULL, 
	marked_at DATETIME NOT NULL, 
	marked_value VARCHAR NOT NULL, 
	rests_until DATETIME, 
	FOREIGN KEY(account_id) REFERENCES account (id) ON DELETE CASCADE
);
CREATE TABLE approval (
	request_id VARCHAR NOT NULL, 
	user_id BIGINT NOT NULL, 
	PRIMARY KEY (request_id, user_id), 
	FOREIGN KEY(request_id) REFERENCES request (id) ON DELETE CASCADE
);
INSERT INTO "approval" VALUES('jwjdw72qrfurf4fq',5000000002);
INSERT INTO "approval" VALUES('43kbcerv4vzztp2o',5000000002);
INSERT INTO "approval" VALUES('ubblz7inmh3awdob',5000000005);
INSERT INTO "approval" VALUES('lngqxpnhjiu2wqt3',5000000002);
CREATE TABLE audit_event (
	seq INTEGER NOT NULL, 
	time DATETIME NOT NULL, 
	actor VARCHAR NOT NULL, 
	action VARCHAR NOT NULL, 
	account VARCHAR, 
	outcome VARCHAR NOT NULL, 
	detail VARCHAR NOT NULL, 
	hash VARCHAR NOT NULL, 
	PRIMARY KEY (seq)
);
INSERT INTO "audit_event" VALUES(1,'2026-12-21 16:29:41.174893','cli','owner add',NULL,'done','user 5000000001','4576e4a53af155e27e494eaa63cfac1b9ea6cc7a06b6a8d703a0dbe77d615d47');
INSERT INTO "audit_event" VALUES(2,'2026-12-21 16:29:41.194254','cli','account add','main','done','ubitex at http://127.0.0.1:46427','67e1f4dc0f03aed3a7cbfd67f7c4b8d45f14a9ab0a336914708f0037bb5e43a6');
INSERT INTO "audit_event" VALUES(3,'2026-12-21 16:29:41.208191','cli','member grant',NULL,'done','user 5000000002 is treasurer on all accounts','6ee34769ad9c830bda70ef469a4541b25e2175b59d3adcf57c2f93210f147a9c');
INSERT INTO "audit_event" VALUES(4,'2026-12-21 16:29:41.216052','cli','member totp',NULL,'done','user 5000000001','666a940c78514683dd330e0c4283ddd1e9dc50402958e024b27f24940758fbc9');
INSERT INTO "audit_event" VALUES(5,'2026-12-21 16:29:41.216052','cli','member totp',NULL,'done','user 5000000002','7f3457da707712db7086777a7186f8c480e4a26104e23ca0244ef1b2a3dc2120');
INSERT INTO "audit_event" VALUES(6,'2026-12-21 16:29:41.240431','cli','address add','main','done','USDT; To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none','5e1d97368a64bd7312cf2cf50954868635682b878d0320cfc84ae90e417861b2');
INSERT INTO "audit_event" VALUES(7,'2026-12-21 16:29:41.255697','cli','account add','spare','done','ubitex at http://127.0.0.1:46427','412a0feaf6f6c857c863e19bca07e6717923611611ca21b9061f8160c94eb894');
INSERT INTO "audit_event" VALUES(8,'2026-12-21 16:29:41.261002','cli','member grant',NULL,'done','user 5000000005 is admin on all accounts','01e1c0b82926110fffffe137c77fddf3a9236505f8ca8e36b58ee7d9e8ebf067');
INSERT INTO "audit_event" VALUES(9,'2026-12-21 16:29:41.264756','cli','member grant',NULL,'done','user 5000000003 is trader on all accounts','103b82d1989c76f8e5a0e8a01ef79395c8cc93b5f743261becbab33f2a4e5e2d');
INSERT INTO "audit_event" VALUES(10,'2026-12-21 16:29:41.268372','cli','member totp',NULL,'done','user 5000000005','54ca4966df6e96e35b042cc86b08dbf487ecbe3ce67bcb0739fa5e6bc9ebd4ef');
INSERT INTO "audit_event" VALUES(11,'2026-12-21 16:29:41.277096','cli','policy set','main','done','daily-withdraw-limit from off to 1000','b5bd5288076cee67a9969112d0ca2238dbf75962d450d5fa08680d6c8a3160a0');
INSERT INTO "audit_event" VALUES(12,'2026-12-21 16:29:41.282349','cli','policy set','main','done','order-limit from off to 1000','a932da413dbf053050cf08c03bee7f8ab465d13212db674fc0229c49847ab504');
INSERT INTO "audit_event" VALUES(13,'2026-12-21 16:29:41.286363','cli','policy set','main','done','daily-order-limit from off to 3000','b358f8dddd90bd7ebf241ae6b28ea0224e4de0cc085d5f4bd02c50be367c0084');
INSERT INTO "audit_event" VALUES(14,'2026-12-21 16:29:41.432656','system','start',NULL,'done','','a533b596f4916a0d8e035a05722a06e5ecda5d76a9da84bc9d499ddd31c23390');
INSERT INTO "audit_event" VALUES(15,'2026-12-21 16:29:41.519765','5000000003','order','main','previewed','Buy 0.01 BTC on main (UbitEx); Limit 58,000 USDT · 3.3% below market; Total 580 USDT of 25,000.75 free (request w6rpycec3smcmlpc by 5000000003)','8cee3faf713cab0000264b33933be8f0bd9de30c46ad203bd3916786d5c31d85');
INSERT INTO "audit_event" VALUES(16,'2026-12-21 16:29:41.538675','5000000003','/buy','main','ok','/buy 0.01 BTC at 58000 on main','1b8425f1dc82e0cac34e5fd2eeedaf03fe8bda87c6eac890b2bec455ead5d42c');
INSERT INTO "audit_event" VALUES(17,'2026-12-21 16:29:41.567892','5000000003','order','main','cleared','Buy 0.01 BTC on main (UbitEx); Limit 58,000 USDT · 3.3% below market; Total 580 USDT of 25,000.75 free (request w6rpycec3smcmlpc by 5000000003)','7111a46f98975ae49ad64954ea8d50e8e6ffa1c6ea0aeec4a9a64fd2f175d328');
INSERT INTO "audit_event" VALUES(18,'2026-12-21 16:29:41.579897','5000000003','press','main','ok','Confirm: Buy 0.01 BTC on main (UbitEx) (request w6rpycec3smcmlpc) → Confirmed.','d51fd07f33980510103b75116135a13d9cb5814c79674bba206f02ed7c56b49a');
INSERT INTO "audit_event" VALUES(19,'2026-12-21 16:29:41.608316','5000000003','order','main','sending','Buy 0.01 BTC on main (UbitEx); Limit 58,000 USDT · 3.3% below market; Total 580 USDT of 25,000.75 free (request w6rpycec3smcmlpc by 5000000003)','8892890fc99cdd91f872a2cc993326b56def4abd434c4aa43dd4763e1e332bfb');
INSERT INTO "audit_event" VALUES(20,'2026-12-21 16:29:41.678784','5000000003','order','main','done','Buy 0.01 BTC on main (UbitEx); Limit 58,000 USDT · 3.3% below market; Total 580 USDT of 25,000.75 free (request w6rpycec3smcmlpc by 5000000003) → Order placed; Buy 0.01 BTC on main (UbitEx); Limit 58,000 on BTC/USDT; Order 371204885190230017','531fa9e48ccaf1d2097305070b831d0cae4e021e00c4debc8d6a5a1a632392ae');
INSERT INTO "audit_event" VALUES(21,'2026-12-21 16:29:41.741446','5000000003','order','main','previewed','Buy 0.03 BTC on main (UbitEx); Limit 58,000 USDT · 3.3% below market; Total 1,740 USDT of 24,420.75 free (request kdjrobm5m3bhzb5m by 5000000003)','46239ec5e981eec4657fe81a0be073a4865b053e4088310f6329c60cdf085b69');
INSERT INTO "audit_event" VALUES(22,'2026-12-21 16:29:41.754501','5000000003','/buy','main','ok','/buy 0.03 BTC at 58000 on main','9ad336534152a706a21cb5bc33529885e7a5b2778e09ff62959531da199a9968');
INSERT INTO "audit_event" VALUES(23,'2026-12-21 16:29:41.782158','5000000003','order','main','awaiting approval','Buy 0.03 BTC on main (UbitEx); Limit 58,000 USDT · 3.3% below market; Total 1,740 USDT of 24,420.75 free (request kdjrobm5m3bhzb5m by 5000000003)','d5fb787f0113ea0dfee39407f01210f3996579338a7b16150a4643e728e9b743');
INSERT INTO "audit_event" VALUES(24,'2026-12-21 16:29:41.814869','5000000003','press','main','ok','Confirm: Buy 0.03 BTC on main (UbitEx) (request kdjrobm5m3bhzb5m) → Confirmed. It now waits for approval.','e0a24b09f4de91d403d369c9c6264b0e834ab8719ac0c4a1d85e7aa42cc33bd9');
INSERT INTO "audit_event" VALUES(25,'2026-12-21 16:29:41.906328','5000000001','withdrawal','main','previewed','Withdraw 400 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 24,420.75 USDT (request jwjdw72qrfurf4fq by 5000000001)','c67455e3f1cda14d4c66cc18be91e6b144ee897d5a47782bf17f796d207bab25');
INSERT INTO "audit_event" VALUES(26,'2026-12-21 16:29:41.920493','5000000001','/withdraw','main','ok','/withdraw 400 USDT to cold on main','41ddafe0eb4f7dbb03e09645e033e9db4bb7b553ed6e370be633dee7816dab76');
INSERT INTO "audit_event" VALUES(27,'2026-12-21 16:29:41.937187','5000000001','withdrawal','main','confirmed','Withdraw 400 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 24,420.75 USDT (request jwjdw72qrfurf4fq by 5000000001)','06703fecd1cfe01853c4566bae64d8af882052deb0b24cd6861b50ae7ad6485e');
INSERT INTO "audit_event" VALUES(28,'2026-12-21 16:29:41.965270','5000000001','press','main','ok','Confirm: Withdraw 400 USDT from main (UbitEx) (request jwjdw72qrfurf4fq) → Send your code to confirm','74c6673c3f322edfe8dd0296e27964886ddfac72b4e20a054b8860dc46907847');
INSERT INTO "audit_event" VALUES(29,'2026-12-21 16:29:41.996774','5000000001','withdrawal','main','awaiting approval','Withdraw 400 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 24,420.75 USDT (request jwjdw72qrfurf4fq by 5000000001)','db8f5075196d7db9b984d2f046c9d0a65f1f03fa16aa9761062a26c973203166');
INSERT INTO "audit_event" VALUES(30,'2026-12-21 16:29:42.040892','5000000001','/code',NULL,'ok','/code','f3b45c20fa4442c22b7ddca92e0c489d4302362d60f877766dbe1b9b3c8ec77d');
INSERT INTO "audit_event" VALUES(31,'2026-12-21 16:29:42.113491','5000000002','press','main','ok','Approve: Withdraw 400 USDT from main (UbitEx) (request jwjdw72qrfurf4fq) → Send your code to approve','f9c4ef7ce387cd89e98d23d6d6d23a1ff629034d5e183231ca163478113e78dc');
INSERT INTO "audit_event" VALUES(32,'2026-12-21 16:29:42.127334','5000000002','withdrawal','main','approved','Withdraw 400 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 24,420.75 USDT (request jwjdw72qrfurf4fq by 5000000001)','05939eae493f66fb552b749ce31c0ad486e834a42bdaae44037dabca6d6b0e2f');
INSERT INTO "audit_event" VALUES(33,'2026-12-21 16:29:42.127334','5000000002','withdrawal','main','cleared','Withdraw 400 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 24,420.75 USDT (request jwjdw72qrfurf4fq by 5000000001)','ff22329e15c0be8b03ff409938fd1be49420e58eb6a8465ae550d1ccc8fdf059');
INSERT INTO "audit_event" VALUES(34,'2026-12-21 16:29:42.159359','5000000002','/code',NULL,'ok','/code','632cc58e7a99cf947bc98a244a2840574040bfaae1a9bfec04f5d1562ca78cac');
INSERT INTO "audit_event" VALUES(35,'2026-12-21 16:29:42.205147','5000000001','withdrawal','main','sending','Withdraw 400 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 24,420.75 USDT (request jwjdw72qrfurf4fq by 5000000001)','ab894832010b8b010e7778d8405a874cff360c7f74d4e0a2af1339bc55c90694');
INSERT INTO "audit_event" VALUES(36,'2026-12-21 16:29:42.245726','5000000001','withdrawal','main','done','Withdraw 400 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 24,420.75 USDT (request jwjdw72qrfurf4fq by 5000000001) → Withdrawal accepted by the exchange; Withdraw 400 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5','bf49d827a7daf6e2605d01edbe533d89b0b54d855c55ffccab94776f19fe51be');
INSERT INTO "audit_event" VALUES(37,'2026-12-21 16:29:42.340551','5000000001','withdrawal','main','previewed','Withdraw 300 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 24,020.75 USDT (request 43kbcerv4vzztp2o by 5000000001)','e7fe6be5bde998eada13ba17f066a55b4eb8db3d7073848a2fac6fd564beb5ec');
INSERT INTO "audit_event" VALUES(38,'2026-12-21 16:29:42.352347','5000000001','/withdraw','main','ok','/withdraw 300 USDT to cold on main','53b56d1776fda170e1755142e66be49e9addba6de103a9542c2b67d91cf8b0c6');
INSERT INTO "audit_event" VALUES(39,'2026-12-21 16:29:42.369088','5000000001','withdrawal','main','confirmed','Withdraw 300 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 24,020.75 USDT (request 43kbcerv4vzztp2o by 5000000001)','293bbaa9e5156fedbb8fe0f9e92978be1e4d9f8df9a72a628ebbabc91da9f11a');
INSERT INTO "audit_event" VALUES(40,'2026-12-21 16:29:42.389496','5000000001','press','main','ok','Confirm: Withdraw 300 USDT from main (UbitEx) (request 43kbcerv4vzztp2o) → Send your code to confirm','68419b236a04b1b4b0ba4f6a439afd386617d5a2e0bc5e65b8a8a0e5c801506d');
INSERT INTO "audit_event" VALUES(41,'2026-12-21 16:29:42.412927','5000000001','withdrawal','main','awaiting approval','Withdraw 300 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 24,020.75 USDT (request 43kbcerv4vzztp2o by 5000000001)','54a872878fcd963a6385b1d63d678da85b40ddb2306631318907d563eeb2412b');
INSERT INTO "audit_event" VALUES(42,'2026-12-21 16:29:42.454973','5000000001','/code',NULL,'ok','/code','3b0cc5d145c4e285f4f5cbdd18a0bebc9dd47c9453052ca2327d1daaca2f7a2e');
INSERT INTO "audit_event" VALUES(43,'2026-12-21 16:29:42.533712','5000000002','press','main','ok','Approve: Withdraw 300 USDT from main (UbitEx) (request 43kbcerv4vzztp2o) → Send your code to approve','413f8016dffc4f258959b287ec82c19bb57ff15fbd59c1d0f074b02798b6c504');
INSERT INTO "audit_event" VALUES(44,'2026-12-21 16:29:42.560149','5000000002','withdrawal','main','approved','Withdraw 300 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 24,020.75 USDT (request 43kbcerv4vzztp2o by 5000000001)','ffeed4c5247835712ba6911c8b96fbf92923c76f0253453970410f5f376c25e1');
INSERT INTO "audit_event" VALUES(45,'2026-12-21 16:29:42.560149','5000000002','withdrawal','main','cleared','Withdraw 300 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 24,020.75 USDT (request 43kbcerv4vzztp2o by 5000000001)','69775584f3cdd9b16fbc64a7f6d00c91ed42b0cc39452880bea677c7df21af29');
INSERT INTO "audit_event" VALUES(46,'2026-12-21 16:29:42.578433','5000000002','/code',NULL,'ok','/code','9a475649cde3fc1055f544e620cf4e3c960a82ccad6dce1769abe057fe3789d2');
INSERT INTO "audit_event" VALUES(47,'2026-12-21 16:29:42.631702','5000000001','withdrawal','main','sending','Withdraw 300 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 24,020.75 USDT (request 43kbcerv4vzztp2o by 5000000001)','2f32e03278ad407a9e0824ff6d18dcd4b100a927cd0a3bea921d62d89bd324d6');
INSERT INTO "audit_event" VALUES(48,'2026-12-21 16:29:42.651212','5000000001','withdrawal','main','unknown','Withdraw 300 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 24,020.75 USDT (request 43kbcerv4vzztp2o by 5000000001) → Outcome unknown; Withdraw 300 USDT from main (UbitEx); The connection to the exchange broke before its answer was complete; Do not repeat it: it may have gone through. Teller is looking it up','edc64b6e03429ba652e6dc78c01ecc88e5ef1618f74d3efb6a69c21d03ae074a');
INSERT INTO "audit_event" VALUES(49,'2026-12-21 16:29:42.743809','5000000002','address request','main','previewed','Save a USDT address on main; To new: TEkxiTehnzSmSe2XqrBj4w32RUN966rdz8; Network: Tron (TRC20); Memo: none; Usable 24h after it is approved (request ubblz7inmh3awdob by 5000000002)','d007bd2ba909c9959c1bff9c1af76633b164dfb44686bd81479d0506f0ab711b');
INSERT INTO "audit_event" VALUES(50,'2026-12-21 16:29:42.752844','5000000002','/address','main','ok','/address add new USDT TRC20 TEkxiTehnzSmSe2XqrBj4w32RUN966rdz8 on main','912fd21939c3ce33089a2189bb56d597e9b6b974a65fbdac76f28331790d596c');
INSERT INTO "audit_event" VALUES(51,'2026-12-21 16:29:42.765585','5000000002','address request','main','confirmed','Save a USDT address on main; To new: TEkxiTehnzSmSe2XqrBj4w32RUN966rdz8; Network: Tron (TRC20); Memo: none; Usable 24h after it is approved (request ubblz7inmh3awdob by 5000000002)','2c897eeaf4a8fd44b7580552cef24dee60d3a44ed80fc6a412508669d50fab8e');
INSERT INTO "audit_event" VALUES(52,'2026-12-21 16:29:42.776637','5000000002','press','main','ok','Confirm: Save a USDT address on main (request ubblz7inmh3awdob) → Send your code to confirm','e12de88184f562b8c6c95dba2232dab96aad3d52f362c6bfc356447f0d604f36');
INSERT INTO "audit_event" VALUES(53,'2026-12-21 16:30:12.816848','5000000002','address request','main','awaiting approval','Save a USDT address on main; To new: TEkxiTehnzSmSe2XqrBj4w32RUN966rdz8; Network: Tron (TRC20); Memo: none; Usable 24h after it is approved (request ubblz7inmh3awdob by 5000000002)','7c146ab7f3cb92e8aa1737b5b9478a3e2ff7d64cdad6dec0b85fdb29b667611d');
INSERT INTO "audit_event" VALUES(54,'2026-12-21 16:30:12.842437','5000000002','/code',NULL,'ok','/code','f35c91ff7795f72741b826a64dedf99c1ec4e98cced49642ed88ff525e3e2320');
INSERT INTO "audit_event" VALUES(55,'2026-12-21 16:30:12.932871','5000000005','press','main','ok','Approve: Save a USDT address on main (request ubblz7inmh3awdob) → Send your code to approve','04c56a80da3add2b61b76b6ac701823b9c9e65915a31559a19fd78f09480b403');
INSERT INTO "audit_event" VALUES(56,'2026-12-21 16:30:12.944800','5000000005','address request','main','approved','Save a USDT address on main; To new: TEkxiTehnzSmSe2XqrBj4w32RUN966rdz8; Network: Tron (TRC20); Memo: none; Usable 24h after it is approved (request ubblz7inmh3awdob by 5000000002)','9ee6e07f419ed98aebeedac96f6571f8bdcac03335e167393ccac0367e0fc000');
INSERT INTO "audit_event" VALUES(57,'2026-12-21 16:30:12.944800','5000000005','address request','main','cleared','Save a USDT address on main; To new: TEkxiTehnzSmSe2XqrBj4w32RUN966rdz8; Network: Tron (TRC20); Memo: none; Usable 24h after it is approved (request ubblz7inmh3awdob by 5000000002)','19377f75de688c7085e4ab610fcf56be37d65f4a70ffdc2af0474763d5fb2032');
INSERT INTO "audit_event" VALUES(58,'2026-12-21 16:30:12.944800','5000000002','address add','main','done','USDT; To new: TEkxiTehnzSmSe2XqrBj4w32RUN966rdz8; Network: Tron (TRC20); Memo: none','e49bc3f42bdf1b534273d5ee2f7ad95eaaae2ebcf4f4380089b41eb8330dead2');
INSERT INTO "audit_event" VALUES(59,'2026-12-21 16:30:12.944800','5000000002','address request','main','done','Save a USDT address on main; To new: TEkxiTehnzSmSe2XqrBj4w32RUN966rdz8; Network: Tron (TRC20); Memo: none; Usable 24h after it is approved (request ubblz7inmh3awdob by 5000000002) → Saved new on main; Usable from 22 Dec 16:30 UTC','b532bc7fad9809e1cc7ccc9e2b2e4ad123c4399c1b46b792d7eb6cd90b832779');
INSERT INTO "audit_event" VALUES(60,'2026-12-21 16:30:12.981866','5000000005','/code',NULL,'ok','/code','54f923591a1fe223da73eaf215f514707ee519e4f7b66de3b37c81a0a01c612f');
INSERT INTO "audit_event" VALUES(61,'2026-12-21 16:30:13.038293','5000000001','member invite','main','done','trader on main','7ba746b1a7a6dca38670e12e241747b6e3dc2b73d8dac831a7a5c6a576d93db3');
INSERT INTO "audit_event" VALUES(62,'2026-12-21 16:30:13.048432','5000000001','/invite','main','ok','/invite trader on main','1778efb9e738593c225c89c722a3199fdf0697636cda368038fa0c496863520f');
INSERT INTO "audit_event" VALUES(63,'2026-12-21 16:30:13.060546','5000000001','invitation request','main','previewed','Make Stranger (5000000099) trader on main; From no role to trader; Go by the id: anyone can take any name; They used an invitation link, which anyone could have passed on (request evgn5f4lr5qqfeql by 5000000001)','2c29e6c72b7197f3eef837d757f9afa17087a3823fd1d95ef04b5c121319c072');
INSERT INTO "audit_event" VALUES(64,'2026-12-21 16:30:13.060546','5000000001','invitation request','main','awaiting approval','Make Stranger (5000000099) trader on main; From no role to trader; Go by the id: anyone can take any name; They used an invitation link, which anyone could have passed on (request evgn5f4lr5qqfeql by 5000000001)','f78bb837dbd85c1a6f0a5d0e18d88e18c6cac444cdbc6e9c3421037dedc1c7d5');
INSERT INTO "audit_event" VALUES(65,'2026-12-21 16:30:13.087820','5000000099','/start',NULL,'ok','an invitation link','d0c8dd64fb1ed384eddeba8966604a552ddb14ec9bb5ed81af7684838c0e71e8');
INSERT INTO "audit_event" VALUES(66,'2026-12-21 16:30:13.097676','cli','policy set','main','done','approvals from 1 to 2','2036ae8fe23c624475bd6dc96a005a4b7cca432633250850faa60a8396712756');
INSERT INTO "audit_event" VALUES(67,'2026-12-21 16:30:13.174042','5000000001','withdrawal','main','previewed','Withdraw 100 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 24,020.75 USDT; Warning: an earlier withdrawal of 300 USDT to this address has an unknown outcome, and may have gone through. See /pending (request lngqxpnhjiu2wqt3 by 5000000001)','039ab261e8803b7705ad03bdd0071bda1d63ec21016a1a63bd7d289e3c06c359');
INSERT INTO "audit_event" VALUES(68,'2026-12-21 16:30:13.191120','5000000001','/withdraw','main','ok','/withdraw 100 USDT to cold on main','c71ec39a5324154dc2d9772de1b5f62b51b17e85ab770e1b4e7f2b204dc19a5c');
INSERT INTO "audit_event" VALUES(69,'2026-12-21 16:30:13.206331','5000000001','withdrawal','main','confirmed','Withdraw 100 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 24,020.75 USDT; Warning: an earlier withdrawal of 300 USDT to this address has an unknown outcome, and may have gone through. See /pending (request lngqxpnhjiu2wqt3 by 5000000001)','cbe6f0a11b1cef825c5203506c36076deb7346124964620fd679ef0addcec98b');
INSERT INTO "audit_event" VALUES(70,'2026-12-21 16:30:13.232329','5000000001','press','main','ok','Confirm: Withdraw 100 USDT from main (UbitEx) (request lngqxpnhjiu2wqt3) → Send your code to confirm','0ccb67b439c64f9a41e08237cb70aed4b6435d0d0434654d00f89924e2335260');
INSERT INTO "audit_event" VALUES(71,'2026-12-21 16:30:13.259676','5000000001','withdrawal','main','awaiting approval','Withdraw 100 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 24,020.75 USDT; Warning: an earlier withdrawal of 300 USDT to this address has an unknown outcome, and may have gone through. See /pending (request lngqxpnhjiu2wqt3 by 5000000001)','bb800dd34b9ec1259ce453b456cb5c4f74cd59b7e2dbdbe71224ab50f6d57584');
INSERT INTO "audit_event" VALUES(72,'2026-12-21 16:30:13.295275','5000000001','/code',NULL,'ok','/code','0318e6d8f2b60826f24dfd1cda4efa35563e25f0eb0b099842ec8a6c5fd56383');
INSERT INTO "audit_event" VALUES(73,'2026-12-21 16:30:13.388916','5000000002','press','main','ok','Approve: Withdraw 100 USDT from main (UbitEx) (request lngqxpnhjiu2wqt3) → Send your code to approve','5e748ba470eccacf81bc26fb9b2fe5779d6d292326f112a7f6710c0d7382a55e');
INSERT INTO "audit_event" VALUES(74,'2026-12-21 16:30:43.400316','5000000002','withdrawal','main','approved','Withdraw 100 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 24,020.75 USDT; Warning: an earlier withdrawal of 300 USDT to this address has an unknown outcome, and may have gone through. See /pending (request lngqxpnhjiu2wqt3 by 5000000001)','826c0e30836376ad9fd63853a069efe294b6568390a635b74abcdfd16c15370c');
INSERT INTO "audit_event" VALUES(75,'2026-12-21 16:30:43.419945','5000000002','/code',NULL,'ok','/code','54c2c1279f061cf0a1d88894f65e0d9f62023f6d457505102d25960eef9d7962');
INSERT INTO "audit_event" VALUES(76,'2026-12-21 16:30:43.478988','5000000003','freeze','spare','done','','be319fe4f987f244c63e59349426e3cd4ef12977f892f50c275c20cd5618db2a');
INSERT INTO "audit_event" VALUES(77,'2026-12-21 16:30:43.525255','5000000003','/freeze','spare','ok','/freeze on spare','5b7c6b1ab4f7070d40294b2f8f3767d83783ce3865d18c09b82c0dd182d98a87');
CREATE TABLE audit_head (
	name VARCHAR NOT NULL, 
	seq INTEGER NOT NULL, 
	link VARCHAR NOT NULL, 
	PRIMARY KEY (name)
);
INSERT INTO "audit_head" VALUES('head',77,'3b1c5655f59edae79828b655ff4a9fcec157077cd22c14d1e90f40afce1499aa');
CREATE TABLE authenticator (
	sealed VARCHAR NOT NULL, 
	user_id BIGINT NOT NULL, 
	stage VARCHAR NOT NULL, 
	created_at DATETIME NOT NULL, 
	used_steps JSON NOT NULL, 
	wrong_codes INTEGER NOT NULL, 
	locked_until DATETIME, 
	asked_for VARCHAR, 
	asked_until DATETIME, 
	qr_message_id BIGINT, 
	PRIMARY KEY (user_id)
);
INSERT INTO "authenticator" VALUES('v1:0x6NR5qrvOS5tUcikWInJJgC2myPPerUD8T-h44BaeV7iPJu6oCfOUxS-d6YGD-s',5000000001,'active','2026-12-21 16:29:41.216052','[59929019, 59929020, 59929021]',0,NULL,'lngqxpnhjiu2wqt3',NULL,NULL);
INSERT INTO "authenticator" VALUES('v1:nSW6TodCOD8CCWfOU1V0W4LoYYRee_TNScovueieUwzf5BBj5mKhncsmvOKaaC6g',5000000002,'active','2026-12-21 16:29:41.216052','[59929020, 59929021, 59929022]',0,NULL,'lngqxpnhjiu2wqt3',NULL,NULL);
INSERT INTO "authenticator" VALUES('v1:W5MHXfD2HXFrHoF0STq8xea7ThAp4xg8q48udWmL3q09KVF-7Jm9DUtO1qcJsC93',5000000005,'active','2026-12-21 16:29:41.268372','[59929020]',0,NULL,'ubblz7inmh3awdob',NULL,NULL);
CREATE TABLE card (
	chat_id BIGINT NOT NULL, 
	message_id BIGINT NOT NULL, 
	thread_id BIGINT NOT NULL, 
	request_id VARCHAR NOT NULL, 
	for_approvers BOOLEAN NOT NULL, 
	PRIMARY KEY (chat_id, message_id), 
	FOREIGN KEY(request_id) REFERENCES request (id) ON DELETE CASCADE
);
INSERT INTO "card" VALUES(5000000003,2,0,'w6rpycec3smcmlpc',0);
INSERT INTO "card" VALUES(5000000003,5,0,'kdjrobm5m3bhzb5m',0);
INSERT INTO "card" VALUES(5000000001,1,0,'kdjrobm5m3bhzb5m',1);
INSERT INTO "card" VALUES(5000000002,1,0,'kdjrobm5m3bhzb5m',1);
INSERT INTO "card" VALUES(5000000005,1,0,'kdjrobm5m3bhzb5m',1);
INSERT INTO "card" VALUES(5000000001,3,0,'jwjdw72qrfurf4fq',0);
INSERT INTO "card" VALUES(5000000005,2,0,'jwjdw72qrfurf4fq',1);
INSERT INTO "card" VALUES(5000000002,2,0,'jwjdw72qrfurf4fq',1);
INSERT INTO "card" VALUES(5000000001,9,0,'43kbcerv4vzztp2o',0);
INSERT INTO "card" VALUES(5000000002,6,0,'43kbcerv4vzztp2o',1);
INSERT INTO "card" VALUES(5000000005,3,0,'43kbcerv4vzztp2o',1);
INSERT INTO "card" VALUES(5000000002,11,0,'ubblz7inmh3awdob',0);
INSERT INTO "card" VALUES(5000000001,14,0,'ubblz7inmh3awdob',1);
INSERT INTO "card" VALUES(5000000005,4,0,'ubblz7inmh3awdob',1);
INSERT INTO "card" VALUES(5000000001,18,0,'evgn5f4lr5qqfeql',0);
INSERT INTO "card" VALUES(5000000005,9,0,'evgn5f4lr5qqfeql',1);
INSERT INTO "card" VALUES(5000000002,16,0,'evgn5f4lr5qqfeql',1);
INSERT INTO "card" VALUES(5000000001,20,0,'lngqxpnhjiu2wqt3',0);
INSERT INTO "card" VALUES(5000000002,17,0,'lngqxpnhjiu2wqt3',1);
INSERT INTO "card" VALUES(5000000005,10,0,'lngqxpnhjiu2wqt3',1);
CREATE TABLE code_prompt (
	user_id BIGINT NOT NULL, 
	request_id VARCHAR NOT NULL, 
	expires_at DATETIME NOT NULL, 
	PRIMARY KEY (user_id), 
	FOREIGN KEY(request_id) REFERENCES request (id) ON DELETE CASCADE
);
CREATE TABLE group_link (
	chat_id BIGINT NOT NULL, 
	thread_id BIGINT NOT NULL, 
	account_id VARCHAR NOT NULL, 
	PRIMARY KEY (chat_id, thread_id, account_id), 
	FOREIGN KEY(account_id) REFERENCES account (id) ON DELETE CASCADE
);
CREATE TABLE inbox (
	sealed VARCHAR NOT NULL, 
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	"key" VARCHAR NOT NULL, 
	received_at DATETIME NOT NULL, 
	attempts INTEGER NOT NULL, 
	handled BOOLEAN NOT NULL, 
	UNIQUE ("key")
);
INSERT INTO "inbox" VALUES('',1,'message 1 5000000003 1','2026-12-21 16:29:41.456883',0,1);
INSERT INTO "inbox" VALUES('',2,'press 1797870580880104899','2026-12-21 16:29:41.563917',0,1);
INSERT INTO "inbox" VALUES('',3,'message 3 5000000003 4','2026-12-21 16:29:41.722295',0,1);
INSERT INTO "inbox" VALUES('',4,'press 1797870580880104900','2026-12-21 16:29:41.775280',0,1);
INSERT INTO "inbox" VALUES('',5,'message 5 5000000001 2','2026-12-21 16:29:41.859883',0,1);
INSERT INTO "inbox" VALUES('',6,'press 1797870580880104901','2026-12-21 16:29:41.929885',0,1);
INSERT INTO "inbox" VALUES('',7,'message 7 5000000001 5','2026-12-21 16:29:41.991550',0,1);
INSERT INTO "inbox" VALUES('',8,'press 1797870580880104902','2026-12-21 16:29:42.083004',0,1);
INSERT INTO "inbox" VALUES('',9,'message 9 5000000002 4','2026-12-21 16:29:42.123834',0,1);
INSERT INTO "inbox" VALUES('',10,'message 10 5000000001 8','2026-12-21 16:29:42.321753',0,1);
INSERT INTO "inbox" VALUES('',11,'press 1797870580880104903','2026-12-21 16:29:42.362478',0,1);
INSERT INTO "inbox" VALUES('',12,'message 12 5000000001 11','2026-12-21 16:29:42.409858',0,1);
INSERT INTO "inbox" VALUES('',13,'press 1797870580880104904','2026-12-21 16:29:42.501739',0,1);
INSERT INTO "inbox" VALUES('',14,'message 14 5000000002 8','2026-12-21 16:29:42.553401',0,1);
INSERT INTO "inbox" VALUES('',15,'message 15 5000000002 10','2026-12-21 16:29:42.712950',0,1);
INSERT INTO "inbox" VALUES('',16,'press 1797870580880104905','2026-12-21 16:29:42.760841',0,1);
INSERT INTO "inbox" VALUES('',17,'message 17 5000000002 13','2026-12-21 16:30:12.806131',0,1);
INSERT INTO "inbox" VALUES('',18,'press 1797870580880104906','2026-12-21 16:30:12.895496',0,1);
INSERT INTO "inbox" VALUES('',19,'message 19 5000000005 6','2026-12-21 16:30:12.942303',0,1);
INSERT INTO "inbox" VALUES('',20,'message 20 5000000001 16','2026-12-21 16:30:13.029695',0,1);
INSERT INTO "inbox" VALUES('',21,'message 21 5000000099 1','2026-12-21 16:30:13.055453',0,1);
INSERT INTO "inbox" VALUES('',22,'message 22 5000000001 19','2026-12-21 16:30:13.161878',0,1);
INSERT INTO "inbox" VALUES('',23,'press 1797870580880104907','2026-12-21 16:30:13.203020',0,1);
INSERT INTO "inbox" VALUES('',24,'message 24 5000000001 22','2026-12-21 16:30:13.256694',0,1);
INSERT INTO "inbox" VALUES('',25,'press 1797870580880104908','2026-12-21 16:30:13.356289',0,1);
INSERT INTO "inbox" VALUES('',26,'message 26 5000000002 19','2026-12-21 16:30:43.398142',0,1);
INSERT INTO "inbox" VALUES('',27,'message 27 5000000003 6','2026-12-21 16:30:43.458592',0,1);
CREATE TABLE invitation (
	token_hash VARCHAR NOT NULL, 
	role VARCHAR NOT NULL, 
	account_id VARCHAR, 
	inviter_id BIGINT NOT NULL, 
	expires_at DATETIME NOT NULL, 
	PRIMARY KEY (token_hash), 
	FOREIGN KEY(account_id) REFERENCES account (id) ON DELETE CASCADE
);
CREATE TABLE known_market (
	account_id VARCHAR NOT NULL, 
	symbol VARCHAR NOT NULL, 
	used_at DATETIME NOT NULL, 
	PRIMARY KEY (account_id, symbol), 
	FOREIGN KEY(account_id) REFERENCES account (id) ON DELETE CASCADE
);
INSERT INTO "known_market" VALUES('cf6d717053a9fab6','BTC/USDT','2026-12-21 16:29:41.678784');
CREATE TABLE outbox (
	id INTEGER NOT NULL, 
	chat_id BIGINT NOT NULL, 
	thread_id BIGINT NOT NULL, 
	account_id VARCHAR, 
	urgent BOOLEAN NOT NULL, 
	body JSON NOT NULL, 
	state VARCHAR NOT NULL, 
	created_at DATETIME NOT NULL, 
	error VARCHAR, 
	PRIMARY KEY (id)
);
INSERT INTO "outbox" VALUES(1,5000000003,0,'cf6d717053a9fab6',1,'{"kind": "card", "request_id": "w6rpycec3smcmlpc", "for_approvers": false, "message_id": 2}','delivered','2026-12-21 16:29:41.567892',NULL);
INSERT INTO "outbox" VALUES(2,5000000003,0,'cf6d717053a9fab6',1,'{"kind": "card", "request_id": "w6rpycec3smcmlpc", "for_approvers": false, "message_id": 2}','delivered','2026-12-21 16:29:41.678784',NULL);
INSERT INTO "outbox" VALUES(3,5000000003,0,'cf6d717053a9fab6',1,'{"kind": "say", "text": {"title": "Order placed", "lines": ["Buy 0.01 BTC on main (UbitEx)", "Limit 58,000 on BTC/USDT", "Order 371204885190230017"], "exact": ["371204885190230017"]}, "buttons": {"\ud83d\udccb Open orders": "/orders on main"}, "or_else_to": 5000000003}','delivered','2026-12-21 16:29:41.678784',NULL);
INSERT INTO "outbox" VALUES(4,5000000003,0,'cf6d717053a9fab6',1,'{"kind": "card", "request_id": "kdjrobm5m3bhzb5m", "for_approvers": false, "message_id": 5}','delivered','2026-12-21 16:29:41.782158',NULL);
INSERT INTO "outbox" VALUES(5,5000000001,0,'cf6d717053a9fab6',1,'{"kind": "card", "request_id": "kdjrobm5m3bhzb5m", "for_approvers": true}','delivered','2026-12-21 16:29:41.782158',NULL);
INSERT INTO "outbox" VALUES(6,5000000002,0,'cf6d717053a9fab6',1,'{"kind": "card", "request_id": "kdjrobm5m3bhzb5m", "for_approvers": true}','delivered','2026-12-21 16:29:41.782158',NULL);
INSERT INTO "outbox" VALUES(7,5000000005,0,'cf6d717053a9fab6',1,'{"kind": "card", "request_id": "kdjrobm5m3bhzb5m", "for_approvers": true}','delivered','2026-12-21 16:29:41.782158',NULL);
INSERT INTO "outbox" VALUES(8,5000000001,0,'cf6d717053a9fab6',1,'{"kind": "card", "request_id": "jwjdw72qrfurf4fq", "for_approvers": false, "message_id": 3}','delivered','2026-12-21 16:29:41.937187',NULL);
INSERT INTO "outbox" VALUES(9,5000000001,0,'cf6d717053a9fab6',1,'{"kind": "card", "request_id": "jwjdw72qrfurf4fq", "for_approvers": false, "message_id": 3}','delivered','2026-12-21 16:29:41.996774',NULL);
INSERT INTO "outbox" VALUES(10,5000000002,0,'cf6d717053a9fab6',1,'{"kind": "card", "request_id": "jwjdw72qrfurf4fq", "for_approvers": true}','delivered','2026-12-21 16:29:41.996774',NULL);
INSERT INTO "outbox" VALUES(11,5000000005,0,'cf6d717053a9fab6',1,'{"kind": "card", "request_id": "jwjdw72qrfurf4fq", "for_approvers": true}','delivered','2026-12-21 16:29:41.996774',NULL);
INSERT INTO "outbox" VALUES(12,5000000001,0,'cf6d717053a9fab6',1,'{"kind": "card", "request_id": "jwjdw72qrfurf4fq", "for_approvers": false, "message_id": 3}','delivered','2026-12-21 16:29:42.127334',NULL);
INSERT INTO "outbox" VALUES(13,5000000005,0,'cf6d717053a9fab6',1,'{"kind": "card", "request_id": "jwjdw72qrfurf4fq", "for_approvers": true, "message_id": 2}','delivered','2026-12-21 16:29:42.127334',NULL);
INSERT INTO "outbox" VALUES(14,5000000002,0,'cf6d717053a9fab6',1,'{"kind": "card", "request_id": "jwjdw72qrfurf4fq", "for_approvers": true, "message_id": 2}','delivered','2026-12-21 16:29:42.127334',NULL);
INSERT INTO "outbox" VALUES(15,5000000001,0,'cf6d717053a9fab6',1,'{"kind": "card", "request_id": "jwjdw72qrfurf4fq", "for_approvers": false, "message_id": 3}','delivered','2026-12-21 16:29:42.245726',NULL);
INSERT INTO "outbox" VALUES(16,5000000005,0,'cf6d717053a9fab6',1,'{"kind": "card", "request_id": "jwjdw72qrfurf4fq", "for_approvers": true, "message_id": 2}','delivered','2026-12-21 16:29:42.245726',NULL);
INSERT INTO "outbox" VALUES(17,5000000002,0,'cf6d717053a9fab6',1,'{"kind": "card", "request_id": "jwjdw72qrfurf4fq", "for_approvers": true, "message_id": 2}','delivered','2026-12-21 16:29:42.245726',NULL);
INSERT INTO "outbox" VALUES(18,5000000001,0,'cf6d717053a9fab6',1,'{"kind": "say", "text": {"title": "Withdrawal accepted by the exchange", "lines": ["Withdraw 400 USDT from main (UbitEx)", "To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5"], "exact": ["TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5"]}, "buttons": {}, "or_else_to": 5000000001}','delivered','2026-12-21 16:29:42.245726',NULL);
INSERT INTO "outbox" VALUES(19,5000000001,0,'cf6d717053a9fab6',1,'{"kind": "card", "request_id": "43kbcerv4vzztp2o", "for_approvers": false, "message_id": 9}','delivered','2026-12-21 16:29:42.369088',NULL);
INSERT INTO "outbox" VALUES(20,5000000001,0,'cf6d717053a9fab6',1,'{"kind": "card", "request_id": "43kbcerv4vzztp2o", "for_approvers": false, "message_id": 9}','delivered','2026-12-21 16:29:42.412927',NULL);
INSERT INTO "outbox" VALUES(21,5000000002,0,'cf6d717053a9fab6',1,'{"kind": "card", "request_id": "43kbcerv4vzztp2o", "for_approvers": true}','delivered','2026-12-21 16:29:42.412927',NULL);
INSERT INTO "outbox" VALUES(22,5000000005,0,'cf6d717053a9fab6',1,'{"kind": "card", "request_id": "43kbcerv4vzztp2o", "for_approvers": true}','delivered','2026-12-21 16:29:42.412927',NULL);
INSERT INTO "outbox" VALUES(23,5000000001,0,'cf6d717053a9fab6',1,'{"kind": "card", "request_id": "43kbcerv4vzztp2o", "for_approvers": false, "message_id": 9}','delivered','2026-12-21 16:29:42.560149',NULL);
INSERT INTO "outbox" VALUES(24,5000000002,0,'cf6d717053a9fab6',1,'{"kind": "card", "request_id": "43kbcerv4vzztp2o", "for_approvers": true, "message_id": 6}','delivered','2026-12-21 16:29:42.560149',NULL);
INSERT INTO "outbox" VALUES(25,5000000005,0,'cf6d717053a9fab6',1,'{"kind": "card", "request_id": "43kbcerv4vzztp2o", "for_approvers": true, "message_id": 3}','delivered','2026-12-21 16:29:42.560149',NULL);
INSERT INTO "outbox" VALUES(26,5000000001,0,'cf6d717053a9fab6',1,'{"kind": "card", "request_id": "43kbcerv4vzztp2o", "for_approvers": false, "message_id": 9}','delivered','2026-12-21 16:29:42.651212',NULL);
INSERT INTO "outbox" VALUES(27,5000000002,0,'cf6d717053a9fab6',1,'{"kind": "card", "request_id": "43kbcerv4vzztp2o", "for_approvers": true, "message_id": 6}','delivered','2026-12-21 16:29:42.651212',NULL);
INSERT INTO "outbox" VALUES(28,5000000005,0,'cf6d717053a9fab6',1,'{"kind": "card", "request_id": "43kbcerv4vzztp2o", "for_approvers": true, "message_id": 3}','delivered','2026-12-21 16:29:42.651212',NULL);
INSERT INTO "outbox" VALUES(29,5000000001,0,'cf6d717053a9fab6',1,'{"kind": "say", "text": {"title": "Outcome unknown", "lines": ["Withdraw 300 USDT from main (UbitEx)", "The connection to the exchange broke before its answer was complete.", "Do not repeat it: it may have gone through. Teller is looking it up."], "exact": ["TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5"]}, "buttons": {}, "or_else_to": 5000000001}','delivered','2026-12-21 16:29:42.651212',NULL);
INSERT INTO "outbox" VALUES(30,5000000002,0,'cf6d717053a9fab6',1,'{"kind": "card", "request_id": "ubblz7inmh3awdob", "for_approvers": false, "message_id": 11}','delivered','2026-12-21 16:29:42.765585',NULL);
INSERT INTO "outbox" VALUES(31,5000000002,0,'cf6d717053a9fab6',1,'{"kind": "card", "request_id": "ubblz7inmh3awdob", "for_approvers": false, "message_id": 11}','delivered','2026-12-21 16:30:12.816848',NULL);
INSERT INTO "outbox" VALUES(32,5000000001,0,'cf6d717053a9fab6',1,'{"kind": "card", "request_id": "ubblz7inmh3awdob", "for_approvers": true}','delivered','2026-12-21 16:30:12.816848',NULL);
INSERT INTO "outbox" VALUES(33,5000000005,0,'cf6d717053a9fab6',1,'{"kind": "card", "request_id": "ubblz7inmh3awdob", "for_approvers": true}','delivered','2026-12-21 16:30:12.816848',NULL);
INSERT INTO "outbox" VALUES(34,5000000002,0,'cf6d717053a9fab6',1,'{"kind": "card", "request_id": "ubblz7inmh3awdob", "for_approvers": false, "message_id": 11}','delivered','2026-12-21 16:30:12.944800',NULL);
INSERT INTO "outbox" VALUES(35,5000000001,0,'cf6d717053a9fab6',1,'{"kind": "card", "request_id": "ubblz7inmh3awdob", "for_approvers": true, "message_id": 14}','delivered','2026-12-21 16:30:12.944800',NULL);
INSERT INTO "outbox" VALUES(36,5000000005,0,'cf6d717053a9fab6',1,'{"kind": "card", "request_id": "ubblz7inmh3awdob", "for_approvers": true, "message_id": 4}','delivered','2026-12-21 16:30:12.944800',NULL);
INSERT INTO "outbox" VALUES(37,5000000001,0,'cf6d717053a9fab6',1,'{"kind": "say", "text": {"title": "New USDT address on main", "lines": ["To new: TEkxiTehnzSmSe2XqrBj4w32RUN966rdz8", "Network: Tron (TRC20)", "Memo: none", "Added by Treasurer (5000000002)", "Usable from 22 Dec 16:30 UTC.", "If you do not trust it, remove it."], "exact": ["TEkxiTehnzSmSe2XqrBj4w32RUN966rdz8"]}, "buttons": {"Remove it": "/address remove new on main"}}','delivered','2026-12-21 16:30:12.944800',NULL);
INSERT INTO "outbox" VALUES(38,5000000005,0,'cf6d717053a9fab6',1,'{"kind": "say", "text": {"title": "New USDT address on main", "lines": ["To new: TEkxiTehnzSmSe2XqrBj4w32RUN966rdz8", "Network: Tron (TRC20)", "Memo: none", "Added by Treasurer (5000000002)", "Usable from 22 Dec 16:30 UTC.", "If you do not trust it, remove it."], "exact": ["TEkxiTehnzSmSe2XqrBj4w32RUN966rdz8"]}, "buttons": {"Remove it": "/address remove new on main"}}','delivered','2026-12-21 16:30:12.944800',NULL);
INSERT INTO "outbox" VALUES(39,5000000002,0,'cf6d717053a9fab6',1,'{"kind": "card", "request_id": "ubblz7inmh3awdob", "for_approvers": false, "message_id": 11}','delivered','2026-12-21 16:30:12.944800',NULL);
INSERT INTO "outbox" VALUES(40,5000000001,0,'cf6d717053a9fab6',1,'{"kind": "card", "request_id": "ubblz7inmh3awdob", "for_approvers": true, "message_id": 14}','delivered','2026-12-21 16:30:12.944800',NULL);
INSERT INTO "outbox" VALUES(41,5000000005,0,'cf6d717053a9fab6',1,'{"kind": "card", "request_id": "ubblz7inmh3awdob", "for_approvers": true, "message_id": 4}','delivered','2026-12-21 16:30:12.944800',NULL);
INSERT INTO "outbox" VALUES(42,5000000002,0,'cf6d717053a9fab6',1,'{"kind": "say", "text": {"title": "Saved new on main", "lines": ["Usable from 22 Dec 16:30 UTC."], "exact": []}, "buttons": {}, "or_else_to": 5000000002}','delivered','2026-12-21 16:30:12.944800',NULL);
INSERT INTO "outbox" VALUES(43,5000000001,0,'cf6d717053a9fab6',1,'{"kind": "card", "request_id": "evgn5f4lr5qqfeql", "for_approvers": false}','delivered','2026-12-21 16:30:13.060546',NULL);
INSERT INTO "outbox" VALUES(44,5000000002,0,'cf6d717053a9fab6',1,'{"kind": "card", "request_id": "evgn5f4lr5qqfeql", "for_approvers": true}','delivered','2026-12-21 16:30:13.060546',NULL);
INSERT INTO "outbox" VALUES(45,5000000005,0,'cf6d717053a9fab6',1,'{"kind": "card", "request_id": "evgn5f4lr5qqfeql", "for_approvers": true}','delivered','2026-12-21 16:30:13.060546',NULL);
INSERT INTO "outbox" VALUES(46,5000000001,0,'cf6d717053a9fab6',1,'{"kind": "card", "request_id": "lngqxpnhjiu2wqt3", "for_approvers": false, "message_id": 20}','delivered','2026-12-21 16:30:13.206331',NULL);
INSERT INTO "outbox" VALUES(47,5000000001,0,'cf6d717053a9fab6',1,'{"kind": "card", "request_id": "lngqxpnhjiu2wqt3", "for_approvers": false, "message_id": 20}','delivered','2026-12-21 16:30:13.259676',NULL);
INSERT INTO "outbox" VALUES(48,5000000002,0,'cf6d717053a9fab6',1,'{"kind": "card", "request_id": "lngqxpnhjiu2wqt3", "for_approvers": true}','delivered','2026-12-21 16:30:13.259676',NULL);
INSERT INTO "outbox" VALUES(49,5000000005,0,'cf6d717053a9fab6',1,'{"kind": "card", "request_id": "lngqxpnhjiu2wqt3", "for_approvers": true}','delivered','2026-12-21 16:30:13.259676',NULL);
INSERT INTO "outbox" VALUES(50,5000000001,0,'cf6d717053a9fab6',1,'{"kind": "card", "request_id": "lngqxpnhjiu2wqt3", "for_approvers": false, "message_id": 20}','delivered','2026-12-21 16:30:43.400316',NULL);
INSERT INTO "outbox" VALUES(51,5000000002,0,'cf6d717053a9fab6',1,'{"kind": "card", "request_id": "lngqxpnhjiu2wqt3", "for_approvers": true, "message_id": 17}','delivered','2026-12-21 16:30:43.400316',NULL);
INSERT INTO "outbox" VALUES(52,5000000005,0,'cf6d717053a9fab6',1,'{"kind": "card", "request_id": "lngqxpnhjiu2wqt3", "for_approvers": true, "message_id": 10}','delivered','2026-12-21 16:30:43.400316',NULL);
INSERT INTO "outbox" VALUES(53,5000000001,0,NULL,1,'{"kind": "say", "text": {"title": "\ud83e\uddca Frozen: spare", "lines": ["By Trader (5000000003)", "No orders, transfers or withdrawals until /unfreeze."], "exact": []}, "buttons": {}}','delivered','2026-12-21 16:30:43.478988',NULL);
INSERT INTO "outbox" VALUES(54,5000000005,0,NULL,1,'{"kind": "say", "text": {"title": "\ud83e\uddca Frozen: spare", "lines": ["By Trader (5000000003)", "No orders, transfers or withdrawals until /unfreeze."], "exact": []}, "buttons": {}}','delivered','2026-12-21 16:30:43.478988',NULL);
CREATE TABLE owner (
	user_id BIGINT NOT NULL, 
	PRIMARY KEY (user_id)
);
INSERT INTO "owner" VALUES(5000000001);
CREATE TABLE paused_chat (
	chat_id BIGINT NOT NULL, 
	reason VARCHAR NOT NULL, 
	PRIMARY KEY (chat_id)
);
CREATE TABLE person (
	user_id BIGINT NOT NULL, 
	name VARCHAR NOT NULL, 
	chosen_account_id VARCHAR, 
	PRIMARY KEY (user_id), 
	FOREIGN KEY(chosen_account_id) REFERENCES account (id) ON DELETE SET NULL
);
INSERT INTO "person" VALUES(5000000003,'Trader',NULL);
INSERT INTO "person" VALUES(5000000001,'Owner',NULL);
INSERT INTO "person" VALUES(5000000002,'Treasurer',NULL);
INSERT INTO "person" VALUES(5000000005,'Admin',NULL);
INSERT INTO "person" VALUES(5000000099,'Stranger',NULL);
CREATE TABLE placed_order (
	account_id VARCHAR NOT NULL, 
	symbol VARCHAR NOT NULL, 
	order_id VARCHAR NOT NULL, 
	request_id VARCHAR NOT NULL, 
	PRIMARY KEY (account_id, symbol, order_id), 
	FOREIGN KEY(account_id) REFERENCES account (id) ON DELETE CASCADE, 
	FOREIGN KEY(request_id) REFERENCES request (id) ON DELETE CASCADE
);
INSERT INTO "placed_order" VALUES('cf6d717053a9fab6','BTC/USDT','371204885190230017','w6rpycec3smcmlpc');
CREATE TABLE request (
	id VARCHAR NOT NULL, 
	kind VARCHAR NOT NULL, 
	state VARCHAR NOT NULL, 
	account_id VARCHAR, 
	account_name VARCHAR, 
	author_id BIGINT NOT NULL, 
	chat_id BIGINT NOT NULL, 
	thread_id BIGINT NOT NULL, 
	"plan" JSON NOT NULL, 
	summary JSON NOT NULL, 
	value VARCHAR, 
	approvals_needed INTEGER NOT NULL, 
	asked JSON NOT NULL, 
	created_at DATETIME NOT NULL, 
	deadline DATETIME, 
	sent_at DATETIME, 
	lost_at DATETIME, 
	baseline JSON, 
	exchange_ids JSON NOT NULL, 
	parts_sent INTEGER, 
	result JSON, 
	doubt_reported BOOLEAN NOT NULL, 
	PRIMARY KEY (id)
);
INSERT INTO "request" VALUES('w6rpycec3smcmlpc','order','done','cf6d717053a9fab6','main',5000000003,5000000003,0,'{"symbol": "BTC/USDT", "side": "buy", "rungs": [{"price": "58000", "size": "0.01", "total": null}], "time_in_force": "gtc", "previewed_price": "60000"}','{"title": "Buy 0.01 BTC on main (UbitEx)", "lines": ["Limit 58,000 USDT \u00b7 3.3% below market", "Total 580 USDT of 25,000.75 free"], "exact": []}','580.00',0,'[]','2026-12-21 16:29:41.519765',NULL,'2026-12-21 16:29:41.608316',NULL,'{"since": null, "ids": [], "balance": null}','["371204885190230017"]',NULL,'{"title": "Order placed", "lines": ["Buy 0.01 BTC on main (UbitEx)", "Limit 58,000 on BTC/USDT", "Order 371204885190230017"], "exact": ["371204885190230017"]}',0);
INSERT INTO "request" VALUES('kdjrobm5m3bhzb5m','order','awaiting approval','cf6d717053a9fab6','main',5000000003,5000000003,0,'{"symbol": "BTC/USDT", "side": "buy", "rungs": [{"price": "58000", "size": "0.03", "total": null}], "time_in_force": "gtc", "previewed_price": "60000"}','{"title": "Buy 0.03 BTC on main (UbitEx)", "lines": ["Limit 58,000 USDT \u00b7 3.3% below market", "Total 1,740 USDT of 24,420.75 free"], "exact": []}','1740.00',2,'[5000000001, 5000000002, 5000000005]','2026-12-21 16:29:41.741446','2026-12-21 20:29:41.782158',NULL,NULL,NULL,'[]',NULL,NULL,0);
INSERT INTO "request" VALUES('jwjdw72qrfurf4fq','withdrawal','done','cf6d717053a9fab6','main',5000000001,5000000001,0,'{"to": {"label": "cold", "coin": "USDT", "network": "TRC20", "address": "TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5", "memo": null, "no_memo": false, "name": null}, "amount": "400", "route": "Tron", "fee": "1", "internal": false, "warned_of": []}','{"title": "Withdraw 400 USDT from main (UbitEx)", "lines": ["To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5", "Network: Tron (TRC20)", "Memo: none", "Fee: 1 USDT; not known whether it comes out of the amount", "Free now: 24,420.75 USDT"], "exact": ["TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5"]}','400',1,'[5000000002, 5000000005]','2026-12-21 16:29:41.906328',NULL,'2026-12-21 16:29:42.205147',NULL,'{"since": "2026-12-21T16:29:42.165366Z", "ids": [], "balance": null}','[]',NULL,'{"title": "Withdrawal accepted by the exchange", "lines": ["Withdraw 400 USDT from main (UbitEx)", "To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5"], "exact": ["TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5"]}',0);
INSERT INTO "request" VALUES('43kbcerv4vzztp2o','withdrawal','unknown','cf6d717053a9fab6','main',5000000001,5000000001,0,'{"to": {"label": "cold", "coin": "USDT", "network": "TRC20", "address": "TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5", "memo": null, "no_memo": false, "name": null}, "amount": "300", "route": "Tron", "fee": "1", "internal": false, "warned_of": []}','{"title": "Withdraw 300 USDT from main (UbitEx)", "lines": ["To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5", "Network: Tron (TRC20)", "Memo: none", "Fee: 1 USDT; not known whether it comes out of the amount", "Free now: 24,020.75 USDT"], "exact": ["TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5"]}','300',1,'[5000000002, 5000000005]','2026-12-21 16:29:42.340551','2026-12-21 16:30:56.043043','2026-12-21 16:29:42.631702','2026-12-21 16:29:42.651212','{"since": "2026-12-21T16:29:42.594298Z", "ids": [], "balance": null}','[]',NULL,'{"title": "Outcome unknown", "lines": ["Withdraw 300 USDT from main (UbitEx)", "The connection to the exchange broke before its answer was complete.", "Do not repeat it: it may have gone through. Teller is looking it up."], "exact": ["TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5"]}',0);
INSERT INTO "request" VALUES('ubblz7inmh3awdob','address request','done','cf6d717053a9fab6','main',5000000002,5000000002,0,'{"to": {"label": "new", "coin": "USDT", "network": "TRC20", "address": "TEkxiTehnzSmSe2XqrBj4w32RUN966rdz8", "memo": null, "no_memo": false, "name": null}}','{"title": "Save a USDT address on main", "lines": ["To new: TEkxiTehnzSmSe2XqrBj4w32RUN966rdz8", "Network: Tron (TRC20)", "Memo: none", "Usable 24h after it is approved."], "exact": ["TEkxiTehnzSmSe2XqrBj4w32RUN966rdz8"]}',NULL,1,'[5000000001, 5000000005]','2026-12-21 16:29:42.743809',NULL,NULL,NULL,NULL,'[]',NULL,'{"title": "Saved new on main", "lines": ["Usable from 22 Dec 16:30 UTC."], "exact": []}',0);
INSERT INTO "request" VALUES('evgn5f4lr5qqfeql','invitation request','awaiting approval','cf6d717053a9fab6','main',5000000001,5000000001,0,'{"user_id": 5000000099, "old": null, "new": 2, "scopes": []}','{"title": "Make Stranger (5000000099) trader on main", "lines": ["From no role to trader", "Go by the id: anyone can take any name.", "They used an invitation link, which anyone could have passed on."], "exact": []}',NULL,2,'[5000000002, 5000000005]','2026-12-21 16:30:13.060546','2026-12-21 20:30:13.060546',NULL,NULL,NULL,'[]',NULL,NULL,0);
INSERT INTO "request" VALUES('lngqxpnhjiu2wqt3','withdrawal','awaiting approval','cf6d717053a9fab6','main',5000000001,5000000001,0,'{"to": {"label": "cold", "coin": "USDT", "network": "TRC20", "address": "TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5", "memo": null, "no_memo": false, "name": null}, "amount": "100", "route": "Tron", "fee": "1", "internal": false, "warned_of": ["43kbcerv4vzztp2o"]}','{"title": "Withdraw 100 USDT from main (UbitEx)", "lines": ["To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5", "Network: Tron (TRC20)", "Memo: none", "Fee: 1 USDT; not known whether it comes out of the amount", "Free now: 24,020.75 USDT", "Warning: an earlier withdrawal of 300 USDT to this address has an unknown outcome, and may have gone through. See /pending."], "exact": ["TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5"]}','100',2,'[5000000002, 5000000005]','2026-12-21 16:30:13.174042','2026-12-21 20:30:13.259676',NULL,NULL,NULL,'[]',NULL,NULL,0);
CREATE TABLE request_secret (
	sealed VARCHAR NOT NULL, 
	request_id VARCHAR NOT NULL, 
	PRIMARY KEY (request_id), 
	FOREIGN KEY(request_id) REFERENCES request (id) ON DELETE CASCADE
);
CREATE TABLE role_grant (
	id INTEGER NOT NULL, 
	user_id BIGINT NOT NULL, 
	role VARCHAR NOT NULL, 
	account_id VARCHAR, 
	PRIMARY KEY (id), 
	FOREIGN KEY(account_id) REFERENCES account (id) ON DELETE CASCADE
);
INSERT INTO "role_grant" VALUES(1,5000000002,'treasurer',NULL);
INSERT INTO "role_grant" VALUES(2,5000000005,'admin',NULL);
INSERT INTO "role_grant" VALUES(3,5000000003,'trader',NULL);
CREATE TABLE saved_address (
	account_id VARCHAR NOT NULL, 
	label VARCHAR NOT NULL, 
	coin VARCHAR NOT NULL, 
	network VARCHAR NOT NULL, 
	address VARCHAR NOT NULL, 
	memo VARCHAR, 
	no_memo BOOLEAN NOT NULL, 
	name VARCHAR, 
	usable_at DATETIME NOT NULL, 
	PRIMARY KEY (account_id, label), 
	FOREIGN KEY(account_id) REFERENCES account (id) ON DELETE CASCADE
);
INSERT INTO "saved_address" VALUES('cf6d717053a9fab6','cold','USDT','TRC20','TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5',NULL,0,NULL,'2026-12-21 16:29:41.240431');
INSERT INTO "saved_address" VALUES('cf6d717053a9fab6','new','USDT','TRC20','TEkxiTehnzSmSe2XqrBj4w32RUN966rdz8',NULL,0,NULL,'2026-12-22 16:30:12.944800');
CREATE TABLE setting (
	"key" VARCHAR NOT NULL, 
	value VARCHAR NOT NULL, 
	PRIMARY KEY ("key")
);
INSERT INTO "setting" VALUES('one-person-team','true');
INSERT INTO "setting" VALUES('term','');
INSERT INTO "setting" VALUES('accounts-version','d4eeb86023c057e5');
CREATE TABLE snapshot (
	account_id VARCHAR NOT NULL, 
	hour INTEGER NOT NULL, 
	value VARCHAR NOT NULL, 
	partial BOOLEAN NOT NULL, 
	PRIMARY KEY (account_id, hour), 
	FOREIGN KEY(account_id) REFERENCES account (id) ON DELETE CASCADE
);
CREATE TABLE stored_key (
	sealed VARCHAR NOT NULL, 
	name VARCHAR NOT NULL, 
	PRIMARY KEY (name)
);
INSERT INTO "stored_key" VALUES('v1:YnRfrBhYAMxoyZa0_wewEGOa_JmE1QjRvw--V_9fImzyOgzKr6iHhXwFeQB1tH3U_28-H3Ftn8S40T-7','audit');
CREATE TABLE subscription (
	id INTEGER NOT NULL, 
	user_id BIGINT NOT NULL, 
	chat_id BIGINT NOT NULL, 
	thread_id BIGINT NOT NULL, 
	feed VARCHAR NOT NULL, 
	account_id VARCHAR, 
	created_at DATETIME NOT NULL, 
	PRIMARY KEY (id), 
	FOREIGN KEY(account_id) REFERENCES account (id) ON DELETE CASCADE
);
CREATE TABLE watched (
	account_id VARCHAR NOT NULL, 
	memory JSON, 
	polled_at DATETIME, 
	trouble VARCHAR, 
	PRIMARY KEY (account_id), 
	FOREIGN KEY(account_id) REFERENCES account (id) ON DELETE CASCADE
);
CREATE INDEX ix_audit_event_account ON audit_event (account, seq);
CREATE INDEX ix_audit_event_actor ON audit_event (actor, seq);
CREATE INDEX ix_inbox_handled ON inbox (handled);
CREATE INDEX ix_outbox_state_chat ON outbox (state, chat_id);
CREATE INDEX ix_request_account_sent ON request (account_id, sent_at);
CREATE INDEX ix_request_deadline ON request (deadline);
CREATE INDEX ix_request_state ON request (state);
CREATE INDEX ix_alert_account_kind ON alert (account_id, kind);
CREATE INDEX ix_alert_user_id ON alert (user_id);
CREATE INDEX ix_card_request_id ON card (request_id);
CREATE INDEX ix_role_grant_user_id ON role_grant (user_id);
CREATE INDEX ix_subscription_feed ON subscription (feed);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('inbox',27);
COMMIT;
