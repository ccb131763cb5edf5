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
INSERT INTO "account" VALUES('v1:Gck23ZMZEA44WeUvkGbIGWJTb40m889oSVQYqEvnTHgY8bE2UyLc7w23yNRMfRzutFMeEtHkTB0CzifJSUi1k0eMgJYAtW-YkaVRWtCy8ysCNOXdRwlQ9PkHSjbKQ_Nau8l0qB68ddjqzRgTha4KKFz2Gc32wMnehLQCx4r9ffI=','bd6610d190242841','main','ubitex','http://127.0.0.1:38603','{"key-rate": "10000", "host-rate": "10000"}',0,'{"daily-withdraw-limit": "1000", "order-limit": "1000", "daily-order-limit": "3000", "approvals": "2"}',NULL,'2026-12-21 16:29:44.485483');
INSERT INTO "account" VALUES('v1:VnHTrejhe71tmwmvP-izBm_PIAJfLPu7Wme0wYBZCOQtg0y-D5JgkvBLt70qVXqGvG2AMlJhcGgVYcLwwZWkTbeUYMy3_2S97rqrF-6cFgYI6_vn36W_UxAGblyZYgagiCe8tXWTDelNrWQuIjYQ9-tO6BM6xlYDf22zBMuj71o3','a3be7ede5bdc3ec5','spare','ubitex','http://127.0.0.1:38603','{"key-rate": "10000", "host-rate": "10000"}',0,'{}','2026-12-21 16:30:47.547983','2026-12-21 16:29:44.524485');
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
INSERT INTO "approval" VALUES('p47fjz2eua5comrk',5000000002);
INSERT INTO "approval" VALUES('6vemkptbfxovqpns',5000000002);
INSERT INTO "approval" VALUES('kaxp7wbjgirvixyy',5000000005);
INSERT INTO "approval" VALUES('ebim5euyov7xbne4',5000000002);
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
INSERT INTO "audit_event" VALUES(1,'2026-12-21 16:29:44.466653','cli','owner add',NULL,'done','user 5000000001','2aa1c164027be8cadaab7ec7831aba794941157fc67d611334dc3de943fcf6d7');
INSERT INTO "audit_event" VALUES(2,'2026-12-21 16:29:44.485483','cli','account add','main','done','ubitex at http://127.0.0.1:38603','0d38dc74b8fb63cea6c28bef549dcfcafaf228a224841298d9063ff31070907c');
INSERT INTO "audit_event" VALUES(3,'2026-12-21 16:29:44.495990','cli','member grant',NULL,'done','user 5000000002 is treasurer on all accounts','3b9d6c4d018a0fbb8877f2086a8d476caf4c17f1b8fd68192d2fd9fc0ffc1cc9');
INSERT INTO "audit_event" VALUES(4,'2026-12-21 16:29:44.502582','cli','member totp',NULL,'done','user 5000000001','28dcf9a269502ac91b9f656d0e2be70815c5beaf5c0287b33402abacdbf3d57f');
INSERT INTO "audit_event" VALUES(5,'2026-12-21 16:29:44.502582','cli','member totp',NULL,'done','user 5000000002','1b7ac6bb4431231998174a333f40b3eb46d37e8b40c623a4f9f5fa614b1a6bdb');
INSERT INTO "audit_event" VALUES(6,'2026-12-21 16:29:44.514807','cli','address add','main','done','USDT; To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none','a9ee488a80875e012066534f4e531c1e8ca83cf8084ede99d22964f3827b2120');
INSERT INTO "audit_event" VALUES(7,'2026-12-21 16:29:44.524485','cli','account add','spare','done','ubitex at http://127.0.0.1:38603','880cea2ad18e5d10f4983eadf26bd08bc8f414c26e2209f3345be5ca8f50b0b5');
INSERT INTO "audit_event" VALUES(8,'2026-12-21 16:29:44.531716','cli','member grant',NULL,'done','user 5000000005 is admin on all accounts','6f02a7e94dee779303deeeea5a5c0e82fd8b87a16aa73061cf354235db03cb24');
INSERT INTO "audit_event" VALUES(9,'2026-12-21 16:29:44.538815','cli','member grant',NULL,'done','user 5000000003 is trader on all accounts','eb8e0339d72e87fc0b7e4305d5c753413f513c8cd6cbf11d12b94f0fd20c386e');
INSERT INTO "audit_event" VALUES(10,'2026-12-21 16:29:44.546434','cli','member totp',NULL,'done','user 5000000005','3def78891def8262288c3da2c928f724bcb4034dde74522677f2f9f4262322d0');
INSERT INTO "audit_event" VALUES(11,'2026-12-21 16:29:44.557104','cli','policy set','main','done','daily-withdraw-limit from off to 1000','85f3f7876c3e9e575aa3dc658f5884e51de363abf02cefc23d4f12b9d307916b');
INSERT INTO "audit_event" VALUES(12,'2026-12-21 16:29:44.565319','cli','policy set','main','done','order-limit from off to 1000','721d4a8735ce61e973f96b6f5ab9fd286f58ba8dfd01c1a8db8cf7c843d2ca08');
INSERT INTO "audit_event" VALUES(13,'2026-12-21 16:29:44.573659','cli','policy set','main','done','daily-order-limit from off to 3000','21ef9b3c89db76465909793953abeed859b3711528ab56c03a6cdca9c8a70b36');
INSERT INTO "audit_event" VALUES(14,'2026-12-21 16:29:44.613460','system','start',NULL,'done','','229fcd4a941a1ec340593f658e3d16a487968525f23a7589de44927d61a8a749');
INSERT INTO "audit_event" VALUES(15,'2026-12-21 16:29:44.707450','5000000003','order','main','previewed','Buy 0.01 BTC on main (UbitEx); Limit 58,000 USDT · 3.3% below market; Total 580 USDT of 25,000.75 free (request ntm6f74zrjfeomjs by 5000000003)','428b483d887e95563c31cbbbaff456c7b06486bcac000f26bd1deebb51654825');
INSERT INTO "audit_event" VALUES(16,'2026-12-21 16:29:44.724645','5000000003','/buy','main','ok','/buy 0.01 BTC at 58000 on main','9798d39713c76e9ccdee882b1cc4f0867a3af395a0737592135da67e789ff523');
INSERT INTO "audit_event" VALUES(17,'2026-12-21 16:29:44.770061','5000000003','order','main','cleared','Buy 0.01 BTC on main (UbitEx); Limit 58,000 USDT · 3.3% below market; Total 580 USDT of 25,000.75 free (request ntm6f74zrjfeomjs by 5000000003)','cd176ed9f10d970f243844dd1c6d6fbff5be5beb161a2e8d642eaa3a16551166');
INSERT INTO "audit_event" VALUES(18,'2026-12-21 16:29:44.787828','5000000003','press','main','ok','Confirm: Buy 0.01 BTC on main (UbitEx) (request ntm6f74zrjfeomjs) → Confirmed.','4b557f7c0eb808ed9d3aa862a6e6ee6928a837773fa713b633d32d4f4b7ff6a2');
INSERT INTO "audit_event" VALUES(19,'2026-12-21 16:29:44.796712','5000000003','order','main','sending','Buy 0.01 BTC on main (UbitEx); Limit 58,000 USDT · 3.3% below market; Total 580 USDT of 25,000.75 free (request ntm6f74zrjfeomjs by 5000000003)','2aee2aff6fb97626a784395ce9bdaa5c1510d8758b52dba134ee9b3d3e23fcd1');
INSERT INTO "audit_event" VALUES(20,'2026-12-21 16:29:44.843357','5000000003','order','main','done','Buy 0.01 BTC on main (UbitEx); Limit 58,000 USDT · 3.3% below market; Total 580 USDT of 25,000.75 free (request ntm6f74zrjfeomjs by 5000000003) → Order placed; Buy 0.01 BTC on main (UbitEx); Limit 58,000 on BTC/USDT; Order 371204885190230017','19d5aa3a5aa2b48a5c0d55ab5b55cafc4383b5912498122fe6f23974d922dbba');
INSERT INTO "audit_event" VALUES(21,'2026-12-21 16:29:44.932469','5000000003','order','main','previewed','Buy 0.03 BTC on main (UbitEx); Limit 58,000 USDT · 3.3% below market; Total 1,740 USDT of 24,420.75 free (request xeltolbbpszbzljh by 5000000003)','e671856d9582653329956e68181c51ddac717bbadccb962a4299a3434d3a787d');
INSERT INTO "audit_event" VALUES(22,'2026-12-21 16:29:44.949734','5000000003','/buy','main','ok','/buy 0.03 BTC at 58000 on main','72eefc6e3968a178d526cf87e8b85c5f93dfa511c16fa24306c14dca2982ea1d');
INSERT INTO "audit_event" VALUES(23,'2026-12-21 16:29:44.979803','5000000003','order','main','awaiting approval','Buy 0.03 BTC on main (UbitEx); Limit 58,000 USDT · 3.3% below market; Total 1,740 USDT of 24,420.75 free (request xeltolbbpszbzljh by 5000000003)','1166d6b887b5fb2297d86ff14369a6139e43f5c5cc46f8ebf4cc375d7cb23855');
INSERT INTO "audit_event" VALUES(24,'2026-12-21 16:29:45.013531','5000000003','press','main','ok','Confirm: Buy 0.03 BTC on main (UbitEx) (request xeltolbbpszbzljh) → Confirmed. It now waits for approval.','16cc6901ae371e9144b4331a5fe329d9a502f514d61f3092636c86c588142837');
INSERT INTO "audit_event" VALUES(25,'2026-12-21 16:29:45.163408','5000000001','withdrawal','main','previewed','Withdraw 400 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 24,420.75 USDT (request p47fjz2eua5comrk by 5000000001)','e292ec7055c3eb0bb1dc05005b11c01b46857d2f785dc798d1407b521cb714c5');
INSERT INTO "audit_event" VALUES(26,'2026-12-21 16:29:45.185118','5000000001','/withdraw','main','ok','/withdraw 400 USDT to cold on main','75ff9d62ea01f94cc520ee04743d8e0b8783df92809bd9fd8c2131a383a958d0');
INSERT INTO "audit_event" VALUES(27,'2026-12-21 16:29:45.210574','5000000001','withdrawal','main','confirmed','Withdraw 400 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 24,420.75 USDT (request p47fjz2eua5comrk by 5000000001)','3aca0e81e3965da58a25e909b57f9388e2bbabfbdf2af3bb892df36c687889a8');
INSERT INTO "audit_event" VALUES(28,'2026-12-21 16:29:45.240876','5000000001','press','main','ok','Confirm: Withdraw 400 USDT from main (UbitEx) (request p47fjz2eua5comrk) → Send your code to confirm','8c53b197490e07cfb7b1870d54ada79619a4f4144f53e4e77b47f353df95c173');
INSERT INTO "audit_event" VALUES(29,'2026-12-21 16:29:45.289163','5000000001','withdrawal','main','awaiting approval','Withdraw 400 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 24,420.75 USDT (request p47fjz2eua5comrk by 5000000001)','df73561daa055a94159f2ae94bc6e2e0d0251b272aaa8dbf65363361ec472d61');
INSERT INTO "audit_event" VALUES(30,'2026-12-21 16:29:45.330826','5000000001','/code',NULL,'ok','/code','307a123c19f6548be8a36e1a0b1b3be31f7d479cd5b70f76863ad5160bc49eb1');
INSERT INTO "audit_event" VALUES(31,'2026-12-21 16:29:45.435319','5000000002','press','main','ok','Approve: Withdraw 400 USDT from main (UbitEx) (request p47fjz2eua5comrk) → Send your code to approve','f27e6f094e9ccc8e936ef5d057c2ad8ed42407422e30d26fd36f04d4f53bb38f');
INSERT INTO "audit_event" VALUES(32,'2026-12-21 16:29:45.479760','5000000002','withdrawal','main','approved','Withdraw 400 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 24,420.75 USDT (request p47fjz2eua5comrk by 5000000001)','a9f3c55ff3c269161403de407199c640b7f117ab3793462720c95362dd3dff31');
INSERT INTO "audit_event" VALUES(33,'2026-12-21 16:29:45.479760','5000000002','withdrawal','main','cleared','Withdraw 400 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 24,420.75 USDT (request p47fjz2eua5comrk by 5000000001)','50e89722893b9ab390060ade0c6b6bcac73e5649348f6628be92fb8394ebad00');
INSERT INTO "audit_event" VALUES(34,'2026-12-21 16:29:45.518689','5000000002','/code',NULL,'ok','/code','b9764f4d2d6d008e579e7810d2a705af53f7da527edbe9e33baa69ef75047714');
INSERT INTO "audit_event" VALUES(35,'2026-12-21 16:29:45.561886','5000000001','withdrawal','main','sending','Withdraw 400 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 24,420.75 USDT (request p47fjz2eua5comrk by 5000000001)','ac97d599068af122981f767967b849c720877034617b479204700436c74404c3');
INSERT INTO "audit_event" VALUES(36,'2026-12-21 16:29:45.626028','5000000001','withdrawal','main','done','Withdraw 400 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 24,420.75 USDT (request p47fjz2eua5comrk by 5000000001) → Withdrawal accepted by the exchange; Withdraw 400 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5','e8a3a56437ee74c6d20ddb79945b6578fa1c6d25b0c73df316ce66354f5d2a3e');
INSERT INTO "audit_event" VALUES(37,'2026-12-21 16:29:45.728870','5000000001','withdrawal','main','previewed','Withdraw 300 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 24,020.75 USDT (request 6vemkptbfxovqpns by 5000000001)','9d608a95324fd33933898cc0a2163f0c9c17f90c26966e23c4e842285f449545');
INSERT INTO "audit_event" VALUES(38,'2026-12-21 16:29:45.745816','5000000001','/withdraw','main','ok','/withdraw 300 USDT to cold on main','f5b2ae7b4ea92079eb7ba1c4429536f9a37e67263f98c94101586db0a6cbddc8');
INSERT INTO "audit_event" VALUES(39,'2026-12-21 16:29:45.770762','5000000001','withdrawal','main','confirmed','Withdraw 300 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 24,020.75 USDT (request 6vemkptbfxovqpns by 5000000001)','e20d74735ba2f5f30a5c3d972da4280526a590a87e0dd1cddf501fa72153e0d1');
INSERT INTO "audit_event" VALUES(40,'2026-12-21 16:29:45.791824','5000000001','press','main','ok','Confirm: Withdraw 300 USDT from main (UbitEx) (request 6vemkptbfxovqpns) → Send your code to confirm','91eabd7afd4750b97b7ff94e65c248e4e5117f06e403cbaa2151c6b6e84b4e1c');
INSERT INTO "audit_event" VALUES(41,'2026-12-21 16:29:45.835422','5000000001','withdrawal','main','awaiting approval','Withdraw 300 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 24,020.75 USDT (request 6vemkptbfxovqpns by 5000000001)','95ba49cdb91c46990337054926a35911d2cab4e7eaacd42ece18d8cfcaa8e210');
INSERT INTO "audit_event" VALUES(42,'2026-12-21 16:29:45.876418','5000000001','/code',NULL,'ok','/code','ff4469136a2a927d0a01b4b605a70a97dadbcca115431c2228b60dc7858269e3');
INSERT INTO "audit_event" VALUES(43,'2026-12-21 16:29:45.984718','5000000002','press','main','ok','Approve: Withdraw 300 USDT from main (UbitEx) (request 6vemkptbfxovqpns) → Send your code to approve','cbde3f348849af200f4b02aff473de0f79d47a3ff7bb6df388fc408178941d3e');
INSERT INTO "audit_event" VALUES(44,'2026-12-21 16:29:46.015362','5000000002','withdrawal','main','approved','Withdraw 300 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 24,020.75 USDT (request 6vemkptbfxovqpns by 5000000001)','640138bada69fac1304e79e5f7f20cd40d728516f9a767a813654e86ef252084');
INSERT INTO "audit_event" VALUES(45,'2026-12-21 16:29:46.015362','5000000002','withdrawal','main','cleared','Withdraw 300 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 24,020.75 USDT (request 6vemkptbfxovqpns by 5000000001)','dbeb9aab5338d9fdd36384479e2f1ce98521ad982baf9dd3a4b79305f608e07b');
INSERT INTO "audit_event" VALUES(46,'2026-12-21 16:29:46.048917','5000000002','/code',NULL,'ok','/code','04c14d5f65721efe06d1fdf4c268fb2044db3f9021b194743577bc0f5da8669a');
INSERT INTO "audit_event" VALUES(47,'2026-12-21 16:29:46.114032','5000000001','withdrawal','main','sending','Withdraw 300 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 24,020.75 USDT (request 6vemkptbfxovqpns by 5000000001)','0d38c40adb1801e4c953662f950adb752e6cd85c32f889481bfe6c6b26ed761a');
INSERT INTO "audit_event" VALUES(48,'2026-12-21 16:29:46.163340','5000000001','withdrawal','main','unknown','Withdraw 300 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 24,020.75 USDT (request 6vemkptbfxovqpns by 5000000001) → Outcome unknown; Withdraw 300 USDT from main (UbitEx); The connection to the exchange broke before its answer was complete; Do not repeat it: it may have gone through. Teller is looking it up','bb1854d947284783ecb41bb42caed28e3548626ac69c40bf5206d0ee9c4045a4');
INSERT INTO "audit_event" VALUES(49,'2026-12-21 16:29:46.328362','5000000002','address request','main','previewed','Save a USDT address on main; To new: TEkxiTehnzSmSe2XqrBj4w32RUN966rdz8; Network: Tron (TRC20); Memo: none; Usable 24h after it is approved (request kaxp7wbjgirvixyy by 5000000002)','5b90762c8b750140ed23f20fca82d67146cb8a26b2ed2e5adeb351fe4a6a6cb4');
INSERT INTO "audit_event" VALUES(50,'2026-12-21 16:29:46.379672','5000000002','/address','main','ok','/address add new USDT TRC20 TEkxiTehnzSmSe2XqrBj4w32RUN966rdz8 on main','15780575ac581eb338c62b964cfa5830c8e6f76e3bf63e801772262ed7956564');
INSERT INTO "audit_event" VALUES(51,'2026-12-21 16:29:46.411498','5000000002','address request','main','confirmed','Save a USDT address on main; To new: TEkxiTehnzSmSe2XqrBj4w32RUN966rdz8; Network: Tron (TRC20); Memo: none; Usable 24h after it is approved (request kaxp7wbjgirvixyy by 5000000002)','eb2809d5012e73e57050a117b740a32fd42f2c9a9463e3c5a34cfab06fadc5f4');
INSERT INTO "audit_event" VALUES(52,'2026-12-21 16:29:46.437542','5000000002','press','main','ok','Confirm: Save a USDT address on main (request kaxp7wbjgirvixyy) → Send your code to confirm','cc11c0fd3e6e1a9290da4e14f41b6750c2320ab05eceb428de24fa786075c79c');
INSERT INTO "audit_event" VALUES(53,'2026-12-21 16:30:16.479559','5000000002','address request','main','awaiting approval','Save a USDT address on main; To new: TEkxiTehnzSmSe2XqrBj4w32RUN966rdz8; Network: Tron (TRC20); Memo: none; Usable 24h after it is approved (request kaxp7wbjgirvixyy by 5000000002)','58a60cafb3a0e0a003ffa61d3d35fd4a4cc17bc30c3033714ddf9949a97d2368');
INSERT INTO "audit_event" VALUES(54,'2026-12-21 16:30:16.530972','5000000002','/code',NULL,'ok','/code','c02651ad93a1aa02bbc27905e9320c1d5f2c6d4c9c9d23e5932e387c6eb4a37c');
INSERT INTO "audit_event" VALUES(55,'2026-12-21 16:30:16.667265','5000000005','press','main','ok','Approve: Save a USDT address on main (request kaxp7wbjgirvixyy) → Send your code to approve','5bd865bf326594feacdf8c47f293f31e571cf7525b75fe12e14a8486feadee3d');
INSERT INTO "audit_event" VALUES(56,'2026-12-21 16:30:16.691083','5000000005','address request','main','approved','Save a USDT address on main; To new: TEkxiTehnzSmSe2XqrBj4w32RUN966rdz8; Network: Tron (TRC20); Memo: none; Usable 24h after it is approved (request kaxp7wbjgirvixyy by 5000000002)','63b37446765a8f71473404fe18cbba9212863328e80c1d2435ac9bc2ec256acf');
INSERT INTO "audit_event" VALUES(57,'2026-12-21 16:30:16.691083','5000000005','address request','main','cleared','Save a USDT address on main; To new: TEkxiTehnzSmSe2XqrBj4w32RUN966rdz8; Network: Tron (TRC20); Memo: none; Usable 24h after it is approved (request kaxp7wbjgirvixyy by 5000000002)','330c28c51a599d0524471a119075474904c851c0aa8c435a08ce8a2d03b87a49');
INSERT INTO "audit_event" VALUES(58,'2026-12-21 16:30:16.691083','5000000002','address add','main','done','USDT; To new: TEkxiTehnzSmSe2XqrBj4w32RUN966rdz8; Network: Tron (TRC20); Memo: none','ea7d83ab7148d8e34a5693cf758d46db59a1b8aef5dfad101244fd59997d36b2');
INSERT INTO "audit_event" VALUES(59,'2026-12-21 16:30:16.691083','5000000002','address request','main','done','Save a USDT address on main; To new: TEkxiTehnzSmSe2XqrBj4w32RUN966rdz8; Network: Tron (TRC20); Memo: none; Usable 24h after it is approved (request kaxp7wbjgirvixyy by 5000000002) → Saved new on main; Usable from 22 Dec 16:30 UTC','159e2795ead4aa0c9234228a5dbadd3d187bd768c7440e2374065e0050a38372');
INSERT INTO "audit_event" VALUES(60,'2026-12-21 16:30:16.756074','5000000005','/code',NULL,'ok','/code','4cc50fc689303ca6fbc3d7f2f0ea9f4ddab1c0f09c45c82168ce681df60853bc');
INSERT INTO "audit_event" VALUES(61,'2026-12-21 16:30:16.908086','5000000001','member invite','main','done','trader on main','582dbf3a55dfdf4c1d1ea36664a3009f5f063082669568ce2da38a0b4b1265f7');
INSERT INTO "audit_event" VALUES(62,'2026-12-21 16:30:16.924172','5000000001','/invite','main','ok','/invite trader on main','1d2658f4ba67195a0c84b8e673d9b1e2bf765d33836caed502da787a48c9c39a');
INSERT INTO "audit_event" VALUES(63,'2026-12-21 16:30:16.952816','5000000001','invitation request','main','previewed','Make Stranger (5000000099) trader on main; From no role to trader; Go by the id: anyone can take any name; They used an invitation link, which anyone could have passed on (request 3shxytnse7rndzxs by 5000000001)','47118c0d51a6fca7ea92c0303c8b3b284257274329b76819fb6ed11b02172f87');
INSERT INTO "audit_event" VALUES(64,'2026-12-21 16:30:16.952816','5000000001','invitation request','main','awaiting approval','Make Stranger (5000000099) trader on main; From no role to trader; Go by the id: anyone can take any name; They used an invitation link, which anyone could have passed on (request 3shxytnse7rndzxs by 5000000001)','acee72fbaea026f0612a5ce6999a13bae75db68f507fa3c57daf841a86575e8e');
INSERT INTO "audit_event" VALUES(65,'2026-12-21 16:30:17.004715','5000000099','/start',NULL,'ok','an invitation link','37b7afb110a6fe94e35a8d914d4a9cb153a7155ff19f42a5b330969c033b2a75');
INSERT INTO "audit_event" VALUES(66,'2026-12-21 16:30:17.020824','cli','policy set','main','done','approvals from 1 to 2','74df56cb36df5ae2522637ccfc188316211914978e02504abc96d9be99ae2a41');
INSERT INTO "audit_event" VALUES(67,'2026-12-21 16:30:17.178139','5000000001','withdrawal','main','previewed','Withdraw 100 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 24,020.75 USDT; Warning: an earlier withdrawal of 300 USDT to this address has an unknown outcome, and may have gone through. See /pending (request ebim5euyov7xbne4 by 5000000001)','0f679b6f3b13ba72637840c1d39d2861583bccb9de4e04e88bbb350c8011902e');
INSERT INTO "audit_event" VALUES(68,'2026-12-21 16:30:17.208460','5000000001','/withdraw','main','ok','/withdraw 100 USDT to cold on main','ff745d203406d40266434549d984ae4faa8b56c6457ac97a53f9cdc0df065bb5');
INSERT INTO "audit_event" VALUES(69,'2026-12-21 16:30:17.242452','5000000001','withdrawal','main','confirmed','Withdraw 100 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 24,020.75 USDT; Warning: an earlier withdrawal of 300 USDT to this address has an unknown outcome, and may have gone through. See /pending (request ebim5euyov7xbne4 by 5000000001)','b680476fe20ca6e97c19a6c5a42f2b02e15f651205b0c4569f05024f360dd8eb');
INSERT INTO "audit_event" VALUES(70,'2026-12-21 16:30:17.264116','5000000001','press','main','ok','Confirm: Withdraw 100 USDT from main (UbitEx) (request ebim5euyov7xbne4) → Send your code to confirm','dcf44ff5acf00bcf219ed5485c815c13e363b97b5158a8c60aa1cf3f7f98edb5');
INSERT INTO "audit_event" VALUES(71,'2026-12-21 16:30:17.298265','5000000001','withdrawal','main','awaiting approval','Withdraw 100 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 24,020.75 USDT; Warning: an earlier withdrawal of 300 USDT to this address has an unknown outcome, and may have gone through. See /pending (request ebim5euyov7xbne4 by 5000000001)','09b20d60352a6cdc537ccbc2ef75b858a36b05d1b0ff22143a938b539dd8ccd7');
INSERT INTO "audit_event" VALUES(72,'2026-12-21 16:30:17.342505','5000000001','/code',NULL,'ok','/code','84c864059254d081591c6ffac5300726590d093a72e3a0e9b5ee33837de6d9cd');
INSERT INTO "audit_event" VALUES(73,'2026-12-21 16:30:17.440732','5000000002','press','main','ok','Approve: Withdraw 100 USDT from main (UbitEx) (request ebim5euyov7xbne4) → Send your code to approve','e4327baed10b18fa11da53f57c1a91538809f96c53728e9eb3921b94a9815baf');
INSERT INTO "audit_event" VALUES(74,'2026-12-21 16:30:47.462925','5000000002','withdrawal','main','approved','Withdraw 100 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 24,020.75 USDT; Warning: an earlier withdrawal of 300 USDT to this address has an unknown outcome, and may have gone through. See /pending (request ebim5euyov7xbne4 by 5000000001)','a697c9bd39e3460149088f241a793a580b82d31b5f39a7c0cd757d2603be6ba6');
INSERT INTO "audit_event" VALUES(75,'2026-12-21 16:30:47.485636','5000000002','/code',NULL,'ok','/code','8b5edd06df4c93ea5444b6a42c27ea0cda59fe35fa1a0bb1f8306e5049bbc8db');
INSERT INTO "audit_event" VALUES(76,'2026-12-21 16:30:47.547983','5000000003','freeze','spare','done','','0c1070b989309d05b51470a946e347396e906d211225a397b67e72dd3713e8b8');
INSERT INTO "audit_event" VALUES(77,'2026-12-21 16:30:47.605738','5000000003','/freeze','spare','ok','/freeze on spare','4118d290a5c001a7995eb77813cf70a588d27a4f32d213e5d25749891890b851');
INSERT INTO "audit_event" VALUES(78,'2026-12-21 16:30:47.894638','system','withdrawal','main','unknown','Withdraw 300 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 24,020.75 USDT (request 6vemkptbfxovqpns by 5000000001) → Outcome still unknown; Withdraw 300 USDT from main (UbitEx); No withdrawal in the exchange''s records is clearly this one; Do not repeat it yet. Check on the exchange''s own site; an admin then sends one of these:; /resolve 6vemkptbfxovqpns done; /resolve 6vemkptbfxovqpns failed','bb850af71252767e00351d2ed04b008202c76dfb7de22e5dc6e02e4ee0d55cd9');
INSERT INTO "audit_event" VALUES(79,'2026-12-21 16:29:50.157512','cli','backup',NULL,'started','backup.db','f40682cc73a58fa32863dea2f241dd7cbcc6541f8db84842992aeb0c1ba4f3b0');
CREATE TABLE audit_head (
	name VARCHAR NOT NULL, 
	seq INTEGER NOT NULL, 
	link VARCHAR NOT NULL, 
	PRIMARY KEY (name)
);
INSERT INTO "audit_head" VALUES('head',79,'f79d8866a7388446a416f9a02690e8ae8ba4f88cef8879529710e32e4aee8d03');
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
INSERT INTO "authenticator" VALUES('v1:3trr08W_xjEk6PdyA4gOJgy8M-6D5IWEN30-5tFyV4l0lP1OYmVia0jRFFNRcUEk',5000000005,'active','2026-12-21 16:29:44.546434','[59929020]',0,NULL,'kaxp7wbjgirvixyy',NULL,NULL);
INSERT INTO "authenticator" VALUES('v1:ijC-Vqtuq_GfBft33dSw10oVB3DLXN6-mnp2s0Xm3w8YmqFfzbwebf40w7_AFSf2',5000000001,'active','2026-12-21 16:29:44.502582','[59929019, 59929020, 59929021]',0,NULL,'ebim5euyov7xbne4',NULL,NULL);
INSERT INTO "authenticator" VALUES('v1:q1AVh7PxbOAzsPWUnOWUsps1eVyf-CHk89R7ERTqArUcilEJmphRF2F8cHO-QVkO',5000000002,'active','2026-12-21 16:29:44.502582','[59929020, 59929021, 59929022]',0,NULL,'ebim5euyov7xbne4',NULL,NULL);
CREATE TABLE card (
	chat_id BIGINT NOT NULL, 
	message_id BIGINT NOT NULL, 
	thread_id BIGINT NOT NULL, 
	request_id VARCHAR NOT NULL, 
	for_approvers BOOLEAN NOT NULL, 
	PRIMARY KEY (chat_id, message_id), 
	FOREIGN KEY(request_id) REFERENCES request (id) ON DELETE CASCADE
);
INSERT INTO "card" VALUES(5000000003,2,0,'ntm6f74zrjfeomjs',0);
INSERT INTO "card" VALUES(5000000003,5,0,'xeltolbbpszbzljh',0);
INSERT INTO "card" VALUES(5000000001,1,0,'xeltolbbpszbzljh',1);
INSERT INTO "card" VALUES(5000000002,1,0,'xeltolbbpszbzljh',1);
INSERT INTO "card" VALUES(5000000005,1,0,'xeltolbbpszbzljh',1);
INSERT INTO "card" VALUES(5000000001,3,0,'p47fjz2eua5comrk',0);
INSERT INTO "card" VALUES(5000000002,2,0,'p47fjz2eua5comrk',1);
INSERT INTO "card" VALUES(5000000005,2,0,'p47fjz2eua5comrk',1);
INSERT INTO "card" VALUES(5000000001,9,0,'6vemkptbfxovqpns',0);
INSERT INTO "card" VALUES(5000000002,6,0,'6vemkptbfxovqpns',1);
INSERT INTO "card" VALUES(5000000005,3,0,'6vemkptbfxovqpns',1);
INSERT INTO "card" VALUES(5000000002,11,0,'kaxp7wbjgirvixyy',0);
INSERT INTO "card" VALUES(5000000001,14,0,'kaxp7wbjgirvixyy',1);
INSERT INTO "card" VALUES(5000000005,4,0,'kaxp7wbjgirvixyy',1);
INSERT INTO "card" VALUES(5000000001,18,0,'3shxytnse7rndzxs',0);
INSERT INTO "card" VALUES(5000000002,16,0,'3shxytnse7rndzxs',1);
INSERT INTO "card" VALUES(5000000005,9,0,'3shxytnse7rndzxs',1);
INSERT INTO "card" VALUES(5000000001,20,0,'ebim5euyov7xbne4',0);
INSERT INTO "card" VALUES(5000000002,17,0,'ebim5euyov7xbne4',1);
INSERT INTO "card" VALUES(5000000005,10,0,'ebim5euyov7xbne4',1);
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
INSERT INTO "inbox" VALUES('',1,'message 1 5000000003 1','2026-12-21 16:29:44.668444',0,1);
INSERT INTO "inbox" VALUES('',2,'press 1797870583928522903','2026-12-21 16:29:44.747668',0,1);
INSERT INTO "inbox" VALUES('',3,'message 3 5000000003 4','2026-12-21 16:29:44.914050',0,1);
INSERT INTO "inbox" VALUES('',4,'press 1797870583928522904','2026-12-21 16:29:44.962491',0,1);
INSERT INTO "inbox" VALUES('',5,'message 5 5000000001 2','2026-12-21 16:29:45.107409',0,1);
INSERT INTO "inbox" VALUES('',6,'press 1797870583928522905','2026-12-21 16:29:45.199142',0,1);
INSERT INTO "inbox" VALUES('',7,'message 7 5000000001 5','2026-12-21 16:29:45.275942',0,1);
INSERT INTO "inbox" VALUES('',8,'press 1797870583928522906','2026-12-21 16:29:45.387802',0,1);
INSERT INTO "inbox" VALUES('',9,'message 9 5000000002 4','2026-12-21 16:29:45.461887',0,1);
INSERT INTO "inbox" VALUES('',10,'message 10 5000000001 8','2026-12-21 16:29:45.698576',0,1);
INSERT INTO "inbox" VALUES('',11,'press 1797870583928522907','2026-12-21 16:29:45.757737',0,1);
INSERT INTO "inbox" VALUES('',12,'message 12 5000000001 11','2026-12-21 16:29:45.816326',0,1);
INSERT INTO "inbox" VALUES('',13,'press 1797870583928522908','2026-12-21 16:29:45.932281',0,1);
INSERT INTO "inbox" VALUES('',14,'message 14 5000000002 8','2026-12-21 16:29:45.998698',0,1);
INSERT INTO "inbox" VALUES('',15,'message 15 5000000002 10','2026-12-21 16:29:46.254339',0,1);
INSERT INTO "inbox" VALUES('',16,'press 1797870583928522909','2026-12-21 16:29:46.396896',0,1);
INSERT INTO "inbox" VALUES('',17,'message 17 5000000002 13','2026-12-21 16:30:16.464923',0,1);
INSERT INTO "inbox" VALUES('',18,'press 1797870583928522910','2026-12-21 16:30:16.614775',0,1);
INSERT INTO "inbox" VALUES('',19,'message 19 5000000005 6','2026-12-21 16:30:16.680749',0,1);
INSERT INTO "inbox" VALUES('',20,'message 20 5000000001 16','2026-12-21 16:30:16.885703',0,1);
INSERT INTO "inbox" VALUES('',21,'message 21 5000000099 1','2026-12-21 16:30:16.939550',0,1);
INSERT INTO "inbox" VALUES('',22,'message 22 5000000001 19','2026-12-21 16:30:17.150555',0,1);
INSERT INTO "inbox" VALUES('',23,'press 1797870583928522911','2026-12-21 16:30:17.230076',0,1);
INSERT INTO "inbox" VALUES('',24,'message 24 5000000001 22','2026-12-21 16:30:17.287971',0,1);
INSERT INTO "inbox" VALUES('',25,'press 1797870583928522912','2026-12-21 16:30:17.396616',0,1);
INSERT INTO "inbox" VALUES('',26,'message 26 5000000002 19','2026-12-21 16:30:47.453075',0,1);
INSERT INTO "inbox" VALUES('',27,'message 27 5000000003 6','2026-12-21 16:30:47.504421',0,1);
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
INSERT INTO "known_market" VALUES('bd6610d190242841','BTC/USDT','2026-12-21 16:29:44.843357');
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
INSERT INTO "outbox" VALUES(1,5000000003,0,'bd6610d190242841',1,'{"kind": "card", "request_id": "ntm6f74zrjfeomjs", "for_approvers": false, "message_id": 2}','delivered','2026-12-21 16:29:44.770061',NULL);
INSERT INTO "outbox" VALUES(2,5000000003,0,'bd6610d190242841',1,'{"kind": "card", "request_id": "ntm6f74zrjfeomjs", "for_approvers": false, "message_id": 2}','delivered','2026-12-21 16:29:44.843357',NULL);
INSERT INTO "outbox" VALUES(3,5000000003,0,'bd6610d190242841',1,'{"kind": "say", "text": {"title": "Order placed", "lines": ["Buy 0.01 BTC on main (UbitEx)", "Limit 58,000 on BTC/USDT", "Order 371204885190230017"], "exact": ["371204885190230017"]}, "buttons": {"\ud83d\udccb Open orders": "/orders on main"}, "or_else_to": 5000000003}','delivered','2026-12-21 16:29:44.843357',NULL);
INSERT INTO "outbox" VALUES(4,5000000003,0,'bd6610d190242841',1,'{"kind": "card", "request_id": "xeltolbbpszbzljh", "for_approvers": false, "message_id": 5}','delivered','2026-12-21 16:29:44.979803',NULL);
INSERT INTO "outbox" VALUES(5,5000000001,0,'bd6610d190242841',1,'{"kind": "card", "request_id": "xeltolbbpszbzljh", "for_approvers": true}','delivered','2026-12-21 16:29:44.979803',NULL);
INSERT INTO "outbox" VALUES(6,5000000002,0,'bd6610d190242841',1,'{"kind": "card", "request_id": "xeltolbbpszbzljh", "for_approvers": true}','delivered','2026-12-21 16:29:44.979803',NULL);
INSERT INTO "outbox" VALUES(7,5000000005,0,'bd6610d190242841',1,'{"kind": "card", "request_id": "xeltolbbpszbzljh", "for_approvers": true}','delivered','2026-12-21 16:29:44.979803',NULL);
INSERT INTO "outbox" VALUES(8,5000000001,0,'bd6610d190242841',1,'{"kind": "card", "request_id": "p47fjz2eua5comrk", "for_approvers": false, "message_id": 3}','delivered','2026-12-21 16:29:45.210574',NULL);
INSERT INTO "outbox" VALUES(9,5000000001,0,'bd6610d190242841',1,'{"kind": "card", "request_id": "p47fjz2eua5comrk", "for_approvers": false, "message_id": 3}','delivered','2026-12-21 16:29:45.289163',NULL);
INSERT INTO "outbox" VALUES(10,5000000002,0,'bd6610d190242841',1,'{"kind": "card", "request_id": "p47fjz2eua5comrk", "for_approvers": true}','delivered','2026-12-21 16:29:45.289163',NULL);
INSERT INTO "outbox" VALUES(11,5000000005,0,'bd6610d190242841',1,'{"kind": "card", "request_id": "p47fjz2eua5comrk", "for_approvers": true}','delivered','2026-12-21 16:29:45.289163',NULL);
INSERT INTO "outbox" VALUES(12,5000000001,0,'bd6610d190242841',1,'{"kind": "card", "request_id": "p47fjz2eua5comrk", "for_approvers": false, "message_id": 3}','delivered','2026-12-21 16:29:45.479760',NULL);
INSERT INTO "outbox" VALUES(13,5000000002,0,'bd6610d190242841',1,'{"kind": "card", "request_id": "p47fjz2eua5comrk", "for_approvers": true, "message_id": 2}','delivered','2026-12-21 16:29:45.479760',NULL);
INSERT INTO "outbox" VALUES(14,5000000005,0,'bd6610d190242841',1,'{"kind": "card", "request_id": "p47fjz2eua5comrk", "for_approvers": true, "message_id": 2}','delivered','2026-12-21 16:29:45.479760',NULL);
INSERT INTO "outbox" VALUES(15,5000000001,0,'bd6610d190242841',1,'{"kind": "card", "request_id": "p47fjz2eua5comrk", "for_approvers": false, "message_id": 3}','delivered','2026-12-21 16:29:45.626028',NULL);
INSERT INTO "outbox" VALUES(16,5000000002,0,'bd6610d190242841',1,'{"kind": "card", "request_id": "p47fjz2eua5comrk", "for_approvers": true, "message_id": 2}','delivered','2026-12-21 16:29:45.626028',NULL);
INSERT INTO "outbox" VALUES(17,5000000005,0,'bd6610d190242841',1,'{"kind": "card", "request_id": "p47fjz2eua5comrk", "for_approvers": true, "message_id": 2}','delivered','2026-12-21 16:29:45.626028',NULL);
INSERT INTO "outbox" VALUES(18,5000000001,0,'bd6610d190242841',1,'{"kind": "say", "text": {"title": "Withdrawal accepted by the exchange", "lines": ["Withdraw 400 USDT from main (UbitEx)", "To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5"], "exact": ["TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5"]}, "buttons": {}, "or_else_to": 5000000001}','delivered','2026-12-21 16:29:45.626028',NULL);
INSERT INTO "outbox" VALUES(19,5000000001,0,'bd6610d190242841',1,'{"kind": "card", "request_id": "6vemkptbfxovqpns", "for_approvers": false, "message_id": 9}','delivered','2026-12-21 16:29:45.770762',NULL);
INSERT INTO "outbox" VALUES(20,5000000001,0,'bd6610d190242841',1,'{"kind": "card", "request_id": "6vemkptbfxovqpns", "for_approvers": false, "message_id": 9}','delivered','2026-12-21 16:29:45.835422',NULL);
INSERT INTO "outbox" VALUES(21,5000000002,0,'bd6610d190242841',1,'{"kind": "card", "request_id": "6vemkptbfxovqpns", "for_approvers": true}','delivered','2026-12-21 16:29:45.835422',NULL);
INSERT INTO "outbox" VALUES(22,5000000005,0,'bd6610d190242841',1,'{"kind": "card", "request_id": "6vemkptbfxovqpns", "for_approvers": true}','delivered','2026-12-21 16:29:45.835422',NULL);
INSERT INTO "outbox" VALUES(23,5000000001,0,'bd6610d190242841',1,'{"kind": "card", "request_id": "6vemkptbfxovqpns", "for_approvers": false, "message_id": 9}','delivered','2026-12-21 16:29:46.015362',NULL);
INSERT INTO "outbox" VALUES(24,5000000002,0,'bd6610d190242841',1,'{"kind": "card", "request_id": "6vemkptbfxovqpns", "for_approvers": true, "message_id": 6}','delivered','2026-12-21 16:29:46.015362',NULL);
INSERT INTO "outbox" VALUES(25,5000000005,0,'bd6610d190242841',1,'{"kind": "card", "request_id": "6vemkptbfxovqpns", "for_approvers": true, "message_id": 3}','delivered','2026-12-21 16:29:46.015362',NULL);
INSERT INTO "outbox" VALUES(26,5000000001,0,'bd6610d190242841',1,'{"kind": "card", "request_id": "6vemkptbfxovqpns", "for_approvers": false, "message_id": 9}','delivered','2026-12-21 16:29:46.163340',NULL);
INSERT INTO "outbox" VALUES(27,5000000002,0,'bd6610d190242841',1,'{"kind": "card", "request_id": "6vemkptbfxovqpns", "for_approvers": true, "message_id": 6}','delivered','2026-12-21 16:29:46.163340',NULL);
INSERT INTO "outbox" VALUES(28,5000000005,0,'bd6610d190242841',1,'{"kind": "card", "request_id": "6vemkptbfxovqpns", "for_approvers": true, "message_id": 3}','delivered','2026-12-21 16:29:46.163340',NULL);
INSERT INTO "outbox" VALUES(29,5000000001,0,'bd6610d190242841',1,'{"kind": "say", "text": {"title": "Outcome unknown", "lines": ["Withdraw 300 USDT from main (UbitEx)", "The connection to the exchange broke before its answer was complete.", "Do not repeat it: it may have gone through. Teller is looking it up."], "exact": ["TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5"]}, "buttons": {}, "or_else_to": 5000000001}','delivered','2026-12-21 16:29:46.163340',NULL);
INSERT INTO "outbox" VALUES(30,5000000002,0,'bd6610d190242841',1,'{"kind": "card", "request_id": "kaxp7wbjgirvixyy", "for_approvers": false, "message_id": 11}','delivered','2026-12-21 16:29:46.411498',NULL);
INSERT INTO "outbox" VALUES(31,5000000002,0,'bd6610d190242841',1,'{"kind": "card", "request_id": "kaxp7wbjgirvixyy", "for_approvers": false, "message_id": 11}','delivered','2026-12-21 16:30:16.479559',NULL);
INSERT INTO "outbox" VALUES(32,5000000001,0,'bd6610d190242841',1,'{"kind": "card", "request_id": "kaxp7wbjgirvixyy", "for_approvers": true}','delivered','2026-12-21 16:30:16.479559',NULL);
INSERT INTO "outbox" VALUES(33,5000000005,0,'bd6610d190242841',1,'{"kind": "card", "request_id": "kaxp7wbjgirvixyy", "for_approvers": true}','delivered','2026-12-21 16:30:16.479559',NULL);
INSERT INTO "outbox" VALUES(34,5000000002,0,'bd6610d190242841',1,'{"kind": "card", "request_id": "kaxp7wbjgirvixyy", "for_approvers": false, "message_id": 11}','delivered','2026-12-21 16:30:16.691083',NULL);
INSERT INTO "outbox" VALUES(35,5000000001,0,'bd6610d190242841',1,'{"kind": "card", "request_id": "kaxp7wbjgirvixyy", "for_approvers": true, "message_id": 14}','delivered','2026-12-21 16:30:16.691083',NULL);
INSERT INTO "outbox" VALUES(36,5000000005,0,'bd6610d190242841',1,'{"kind": "card", "request_id": "kaxp7wbjgirvixyy", "for_approvers": true, "message_id": 4}','delivered','2026-12-21 16:30:16.691083',NULL);
INSERT INTO "outbox" VALUES(37,5000000001,0,'bd6610d190242841',1,'{"kind": "say", "text": {"title": "New USDT address on main", "lines": ["To new: TEkxiTehnzSmSe2XqrBj4w32RUN966rdz8", "Network: Tron (TRC20)", "Memo: none", "Added by Treasurer (5000000002)", "Usable from 22 Dec 16:30 UTC.", "If you do not trust it, remove it."], "exact": ["TEkxiTehnzSmSe2XqrBj4w32RUN966rdz8"]}, "buttons": {"Remove it": "/address remove new on main"}}','delivered','2026-12-21 16:30:16.691083',NULL);
INSERT INTO "outbox" VALUES(38,5000000005,0,'bd6610d190242841',1,'{"kind": "say", "text": {"title": "New USDT address on main", "lines": ["To new: TEkxiTehnzSmSe2XqrBj4w32RUN966rdz8", "Network: Tron (TRC20)", "Memo: none", "Added by Treasurer (5000000002)", "Usable from 22 Dec 16:30 UTC.", "If you do not trust it, remove it."], "exact": ["TEkxiTehnzSmSe2XqrBj4w32RUN966rdz8"]}, "buttons": {"Remove it": "/address remove new on main"}}','delivered','2026-12-21 16:30:16.691083',NULL);
INSERT INTO "outbox" VALUES(39,5000000002,0,'bd6610d190242841',1,'{"kind": "card", "request_id": "kaxp7wbjgirvixyy", "for_approvers": false, "message_id": 11}','delivered','2026-12-21 16:30:16.691083',NULL);
INSERT INTO "outbox" VALUES(40,5000000001,0,'bd6610d190242841',1,'{"kind": "card", "request_id": "kaxp7wbjgirvixyy", "for_approvers": true, "message_id": 14}','delivered','2026-12-21 16:30:16.691083',NULL);
INSERT INTO "outbox" VALUES(41,5000000005,0,'bd6610d190242841',1,'{"kind": "card", "request_id": "kaxp7wbjgirvixyy", "for_approvers": true, "message_id": 4}','delivered','2026-12-21 16:30:16.691083',NULL);
INSERT INTO "outbox" VALUES(42,5000000002,0,'bd6610d190242841',1,'{"kind": "say", "text": {"title": "Saved new on main", "lines": ["Usable from 22 Dec 16:30 UTC."], "exact": []}, "buttons": {}, "or_else_to": 5000000002}','delivered','2026-12-21 16:30:16.691083',NULL);
INSERT INTO "outbox" VALUES(43,5000000001,0,'bd6610d190242841',1,'{"kind": "card", "request_id": "3shxytnse7rndzxs", "for_approvers": false}','delivered','2026-12-21 16:30:16.952816',NULL);
INSERT INTO "outbox" VALUES(44,5000000002,0,'bd6610d190242841',1,'{"kind": "card", "request_id": "3shxytnse7rndzxs", "for_approvers": true}','delivered','2026-12-21 16:30:16.952816',NULL);
INSERT INTO "outbox" VALUES(45,5000000005,0,'bd6610d190242841',1,'{"kind": "card", "request_id": "3shxytnse7rndzxs", "for_approvers": true}','delivered','2026-12-21 16:30:16.952816',NULL);
INSERT INTO "outbox" VALUES(46,5000000001,0,'bd6610d190242841',1,'{"kind": "card", "request_id": "ebim5euyov7xbne4", "for_approvers": false, "message_id": 20}','delivered','2026-12-21 16:30:17.242452',NULL);
INSERT INTO "outbox" VALUES(47,5000000001,0,'bd6610d190242841',1,'{"kind": "card", "request_id": "ebim5euyov7xbne4", "for_approvers": false, "message_id": 20}','delivered','2026-12-21 16:30:17.298265',NULL);
INSERT INTO "outbox" VALUES(48,5000000002,0,'bd6610d190242841',1,'{"kind": "card", "request_id": "ebim5euyov7xbne4", "for_approvers": true}','delivered','2026-12-21 16:30:17.298265',NULL);
INSERT INTO "outbox" VALUES(49,5000000005,0,'bd6610d190242841',1,'{"kind": "card", "request_id": "ebim5euyov7xbne4", "for_approvers": true}','delivered','2026-12-21 16:30:17.298265',NULL);
INSERT INTO "outbox" VALUES(50,5000000001,0,'bd6610d190242841',1,'{"kind": "card", "request_id": "ebim5euyov7xbne4", "for_approvers": false, "message_id": 20}','delivered','2026-12-21 16:30:47.462925',NULL);
INSERT INTO "outbox" VALUES(51,5000000002,0,'bd6610d190242841',1,'{"kind": "card", "request_id": "ebim5euyov7xbne4", "for_approvers": true, "message_id": 17}','delivered','2026-12-21 16:30:47.462925',NULL);
INSERT INTO "outbox" VALUES(52,5000000005,0,'bd6610d190242841',1,'{"kind": "card", "request_id": "ebim5euyov7xbne4", "for_approvers": true, "message_id": 10}','delivered','2026-12-21 16:30:47.462925',NULL);
INSERT INTO "outbox" VALUES(53,5000000001,0,NULL,1,'{"kind": "say", "text": {"title": "\ud83e\uddca Frozen: spare", "lines": ["By Trader (5000000003)", "No orders, transfers or withdrawals until /unfreeze."], "exact": []}, "buttons": {}}','delivered','2026-12-21 16:30:47.547983',NULL);
INSERT INTO "outbox" VALUES(54,5000000005,0,NULL,1,'{"kind": "say", "text": {"title": "\ud83e\uddca Frozen: spare", "lines": ["By Trader (5000000003)", "No orders, transfers or withdrawals until /unfreeze."], "exact": []}, "buttons": {}}','delivered','2026-12-21 16:30:47.547983',NULL);
INSERT INTO "outbox" VALUES(55,5000000001,0,'bd6610d190242841',1,'{"kind": "say", "text": {"title": "Outcome still unknown", "lines": ["Withdraw 300 USDT from main (UbitEx)", "No withdrawal in the exchange''s records is clearly this one.", "Do not repeat it yet. Check on the exchange''s own site; an admin then sends one of these:", "/resolve 6vemkptbfxovqpns done", "/resolve 6vemkptbfxovqpns failed"], "exact": ["TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5", "/resolve 6vemkptbfxovqpns done", "/resolve 6vemkptbfxovqpns failed"]}, "buttons": {}, "or_else_to": 5000000001}','waiting','2026-12-21 16:30:47.894638',NULL);
INSERT INTO "outbox" VALUES(56,5000000005,0,'bd6610d190242841',1,'{"kind": "say", "text": {"title": "Outcome still unknown", "lines": ["Withdraw 300 USDT from main (UbitEx)", "No withdrawal in the exchange''s records is clearly this one.", "Do not repeat it yet. Check on the exchange''s own site; an admin then sends one of these:", "/resolve 6vemkptbfxovqpns done", "/resolve 6vemkptbfxovqpns failed"], "exact": ["TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5", "/resolve 6vemkptbfxovqpns done", "/resolve 6vemkptbfxovqpns failed"]}, "buttons": {}}','waiting','2026-12-21 16:30:47.894638',NULL);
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
INSERT INTO "placed_order" VALUES('bd6610d190242841','BTC/USDT','371204885190230017','ntm6f74zrjfeomjs');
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
INSERT INTO "request" VALUES('ntm6f74zrjfeomjs','order','done','bd6610d190242841','main',5000000003,5000000003,0,'{"symbol": "BTC/USDT", "side": "buy", "rungs": [{"price": "58000", "size": "0.01", "total": null}], "time_in_force": "gtc", "previewed_price": "60000"}','{"title": "Buy 0.01 BTC on main (UbitEx)", "lines": ["Limit 58,000 USDT \u00b7 3.3% below market", "Total 580 USDT of 25,000.75 free"], "exact": []}','580.00',0,'[]','2026-12-21 16:29:44.707450',NULL,'2026-12-21 16:29:44.796712',NULL,'{"since": null, "ids": [], "balance": null}','["371204885190230017"]',NULL,'{"title": "Order placed", "lines": ["Buy 0.01 BTC on main (UbitEx)", "Limit 58,000 on BTC/USDT", "Order 371204885190230017"], "exact": ["371204885190230017"]}',0);
INSERT INTO "request" VALUES('ebim5euyov7xbne4','withdrawal','awaiting approval','bd6610d190242841','main',5000000001,5000000001,0,'{"to": {"label": "cold", "coin": "USDT", "network": "TRC20", "address": "TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5", "memo": null, "no_memo": false, "name": null}, "amount": "100", "route": "Tron", "fee": "1", "internal": false, "warned_of": ["6vemkptbfxovqpns"]}','{"title": "Withdraw 100 USDT from main (UbitEx)", "lines": ["To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5", "Network: Tron (TRC20)", "Memo: none", "Fee: 1 USDT; not known whether it comes out of the amount", "Free now: 24,020.75 USDT", "Warning: an earlier withdrawal of 300 USDT to this address has an unknown outcome, and may have gone through. See /pending."], "exact": ["TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5"]}','100',2,'[5000000002, 5000000005]','2026-12-21 16:30:17.178139','2026-12-21 20:30:17.298265',NULL,NULL,NULL,'[]',NULL,NULL,0);
INSERT INTO "request" VALUES('p47fjz2eua5comrk','withdrawal','done','bd6610d190242841','main',5000000001,5000000001,0,'{"to": {"label": "cold", "coin": "USDT", "network": "TRC20", "address": "TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5", "memo": null, "no_memo": false, "name": null}, "amount": "400", "route": "Tron", "fee": "1", "internal": false, "warned_of": []}','{"title": "Withdraw 400 USDT from main (UbitEx)", "lines": ["To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5", "Network: Tron (TRC20)", "Memo: none", "Fee: 1 USDT; not known whether it comes out of the amount", "Free now: 24,420.75 USDT"], "exact": ["TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5"]}','400',1,'[5000000002, 5000000005]','2026-12-21 16:29:45.163408',NULL,'2026-12-21 16:29:45.561886',NULL,'{"since": "2026-12-21T16:29:45.534241Z", "ids": [], "balance": null}','[]',NULL,'{"title": "Withdrawal accepted by the exchange", "lines": ["Withdraw 400 USDT from main (UbitEx)", "To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5"], "exact": ["TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5"]}',0);
INSERT INTO "request" VALUES('xeltolbbpszbzljh','order','awaiting approval','bd6610d190242841','main',5000000003,5000000003,0,'{"symbol": "BTC/USDT", "side": "buy", "rungs": [{"price": "58000", "size": "0.03", "total": null}], "time_in_force": "gtc", "previewed_price": "60000"}','{"title": "Buy 0.03 BTC on main (UbitEx)", "lines": ["Limit 58,000 USDT \u00b7 3.3% below market", "Total 1,740 USDT of 24,420.75 free"], "exact": []}','1740.00',2,'[5000000001, 5000000002, 5000000005]','2026-12-21 16:29:44.932469','2026-12-21 20:29:44.979803',NULL,NULL,NULL,'[]',NULL,NULL,0);
INSERT INTO "request" VALUES('kaxp7wbjgirvixyy','address request','done','bd6610d190242841','main',5000000002,5000000002,0,'{"to": {"label": "new", "coin": "USDT", "network": "TRC20", "address": "TEkxiTehnzSmSe2XqrBj4w32RUN966rdz8", "memo": null, "no_memo": false, "name": null}}','{"title": "Save a USDT address on main", "lines": ["To new: TEkxiTehnzSmSe2XqrBj4w32RUN966rdz8", "Network: Tron (TRC20)", "Memo: none", "Usable 24h after it is approved."], "exact": ["TEkxiTehnzSmSe2XqrBj4w32RUN966rdz8"]}',NULL,1,'[5000000001, 5000000005]','2026-12-21 16:29:46.328362',NULL,NULL,NULL,NULL,'[]',NULL,'{"title": "Saved new on main", "lines": ["Usable from 22 Dec 16:30 UTC."], "exact": []}',0);
INSERT INTO "request" VALUES('3shxytnse7rndzxs','invitation request','awaiting approval','bd6610d190242841','main',5000000001,5000000001,0,'{"user_id": 5000000099, "old": null, "new": 2, "scopes": []}','{"title": "Make Stranger (5000000099) trader on main", "lines": ["From no role to trader", "Go by the id: anyone can take any name.", "They used an invitation link, which anyone could have passed on."], "exact": []}',NULL,2,'[5000000002, 5000000005]','2026-12-21 16:30:16.952816','2026-12-21 20:30:16.952816',NULL,NULL,NULL,'[]',NULL,NULL,0);
INSERT INTO "request" VALUES('6vemkptbfxovqpns','withdrawal','unknown','bd6610d190242841','main',5000000001,5000000001,0,'{"to": {"label": "cold", "coin": "USDT", "network": "TRC20", "address": "TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5", "memo": null, "no_memo": false, "name": null}, "amount": "300", "route": "Tron", "fee": "1", "internal": false, "warned_of": []}','{"title": "Withdraw 300 USDT from main (UbitEx)", "lines": ["To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5", "Network: Tron (TRC20)", "Memo: none", "Fee: 1 USDT; not known whether it comes out of the amount", "Free now: 24,020.75 USDT"], "exact": ["TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5"]}','300',1,'[5000000002, 5000000005]','2026-12-21 16:29:45.728870','2026-12-21 16:31:00.215172','2026-12-21 16:29:46.114032','2026-12-21 16:29:46.163340','{"since": "2026-12-21T16:29:46.057530Z", "ids": [], "balance": null}','[]',NULL,'{"title": "Outcome still unknown", "lines": ["Withdraw 300 USDT from main (UbitEx)", "No withdrawal in the exchange''s records is clearly this one.", "Do not repeat it yet. Check on the exchange''s own site; an admin then sends one of these:", "/resolve 6vemkptbfxovqpns done", "/resolve 6vemkptbfxovqpns failed"], "exact": ["TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5", "/resolve 6vemkptbfxovqpns done", "/resolve 6vemkptbfxovqpns failed"]}',1);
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
INSERT INTO "saved_address" VALUES('bd6610d190242841','cold','USDT','TRC20','TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5',NULL,0,NULL,'2026-12-21 16:29:44.514807');
INSERT INTO "saved_address" VALUES('bd6610d190242841','new','USDT','TRC20','TEkxiTehnzSmSe2XqrBj4w32RUN966rdz8',NULL,0,NULL,'2026-12-22 16:30:16.691083');
CREATE TABLE setting (
	"key" VARCHAR NOT NULL, 
	value VARCHAR NOT NULL, 
	PRIMARY KEY ("key")
);
INSERT INTO "setting" VALUES('one-person-team','true');
INSERT INTO "setting" VALUES('term','cb3c07f18f953b26');
INSERT INTO "setting" VALUES('accounts-version','9bac4374d8742f53');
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
INSERT INTO "stored_key" VALUES('v1:a7vPYfc6hET8AYksMBgDZj8-XqBX5zZdY5fk4CwqtDDOyuIwIyMUie4MGrXAAuqZZRBZo20xzNuewlFp','audit');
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
