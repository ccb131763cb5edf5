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
INSERT INTO "account" VALUES('v1:GA-fr9jbMry7unNcIeYdBsWfH85imY3znvAYxhzF7GBO187eh3zfa9gw9Pm4dSlYMqzg1Okqaggcp5z33qwcBrgTKfMJhuqrebJIeTFgs8Q0lRYIWVih1tFHET2uAp9cMCsnT8wVpJJB0z38Gsjv2qk392dpJrhWYmP2BrPabbw=','0ebc5151d02b1c09','main','ubitex','http://127.0.0.1:36415','{}',0,'{"daily-order-limit": "50000", "price-band": "10%"}',NULL,'2026-12-20 19:25:50.987549');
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
INSERT INTO "alert" VALUES(1,5000000001,5000000001,0,'0ebc5151d02b1c09','price','BTC/USDT','above','70000',0,1,1,'2026-12-20 19:25:51.448609','60000',NULL);
INSERT INTO "alert" VALUES(2,5000000001,5000000001,0,'0ebc5151d02b1c09','price','ETH/USDT','moves','0.05',3600,0,1,'2026-12-20 19:25:51.488818','3000',NULL);
CREATE TABLE approval (
	request_id VARCHAR NOT NULL, 
	user_id BIGINT NOT NULL, 
	PRIMARY KEY (request_id, user_id), 
	FOREIGN KEY(request_id) REFERENCES request (id) ON DELETE CASCADE
);
INSERT INTO "approval" VALUES('oyldtevj3g6ukpch',5000000002);
INSERT INTO "approval" VALUES('uhu7l7lxyib5iv5h',5000000002);
INSERT INTO "approval" VALUES('eybk4sxwcnmis5hs',5000000002);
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
INSERT INTO "audit_event" VALUES(1,'2026-12-20 19:25:50.974625','cli','owner add',NULL,'done','user 5000000001','9448f6bb614428071ddc614293458cf86774c93d912efb649e1e27e0097c3b0f');
INSERT INTO "audit_event" VALUES(2,'2026-12-20 19:25:50.987549','cli','account add','main','done','ubitex at http://127.0.0.1:36415','ea5478e3cedba4b4c4b2b09d00ba0fe0980f8dd20ec85fa33ae163e4d7ee53a8');
INSERT INTO "audit_event" VALUES(3,'2026-12-20 19:25:50.995652','cli','member grant',NULL,'done','user 5000000002 is treasurer on all accounts','d8a6f858a456d13fe766caf21a0a94f75ec515835b74ea983d941d894390e2fc');
INSERT INTO "audit_event" VALUES(4,'2026-12-20 19:25:51.000905','cli','member totp',NULL,'done','user 5000000001','4fd7d7ced02e2afeb2cee317e9511972373219ab9964fea437085b6cc6716417');
INSERT INTO "audit_event" VALUES(5,'2026-12-20 19:25:51.000905','cli','member totp',NULL,'done','user 5000000002','16dff40fdbc79af5ca94684f8039d8b0a615737bc3b5397ae7757b12c3f0f14f');
INSERT INTO "audit_event" VALUES(6,'2026-12-20 19:25:51.012694','cli','address add','main','done','USDT; To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none','1b0676d90defe02d54f76fe6a10a51ad680c8fde80be7a7b91ed414b4362c25a');
INSERT INTO "audit_event" VALUES(7,'2026-12-20 19:25:51.020628','cli','member grant','main','done','user 5000000003 is trader on main','3749689027dd10235164e47dc7172048ced5ee8ae0c8a7cfddbaeaa2b1458bb0');
INSERT INTO "audit_event" VALUES(8,'2026-12-20 19:25:51.024338','cli','member grant',NULL,'done','user 5000000004 is viewer on all accounts','0e5ba2125228595c11e9dd681e85e2231e974adb5f1d11fac8131b5fa8471797');
INSERT INTO "audit_event" VALUES(9,'2026-12-20 19:25:51.027306','5000000001','group link','main','done','chat -1001234567890','cdb09150f74049fb3a93012172dba4cdfd169dfa605f75d7022f15332bf42a73');
INSERT INTO "audit_event" VALUES(10,'2026-12-20 19:25:51.034936','cli','policy set','main','done','daily-order-limit from off to 50000','8641ebc96b8a2daa07e39913e3e29ef13381043999ed6e4eeb4916e29d6ff2ac');
INSERT INTO "audit_event" VALUES(11,'2026-12-20 19:25:51.164203','system','start',NULL,'done','','b3a81d7e83ff8de6030ad5748deb6091ede77206b7583e3e3b48bcb71d431d11');
INSERT INTO "audit_event" VALUES(12,'2026-12-20 19:25:51.383891','5000000001','/subscribe','main','ok','/subscribe all [in chat -1001234567890]','afe6243f5b771e1dece025d7f3b7bcc3cb5f04e467b4a4aad7306c6b6911917e');
INSERT INTO "audit_event" VALUES(13,'2026-12-20 19:25:51.417586','5000000004','/subscribe','main','ok','/subscribe fills','a068db95c26d5e123728b268337bee73b1f85f14816a25406a8a733110c86b9d');
INSERT INTO "audit_event" VALUES(14,'2026-12-20 19:25:51.465699','5000000001','/alert','main','ok','/alert BTC above 70000 repeat','35675fc7fad8b04ce6a4cb345b5c30c80a896bcd49cdb4ab04278481c1c88def');
INSERT INTO "audit_event" VALUES(15,'2026-12-20 19:25:51.492442','5000000001','/alert','main','ok','/alert ETH moves 5% in 1h','78d18b8845a1499e419ca2fcffcb03d7d4617715075856173ae99240ca87c58f');
INSERT INTO "audit_event" VALUES(16,'2026-12-20 19:25:51.529296','5000000001','digest set',NULL,'done','from 09:00 UTC to 08:30 Europe/Berlin','de57d354ee9e466853490a6ae9a93cc8a3c36e9fc5b7f9a14b3c4f25f5e60de4');
INSERT INTO "audit_event" VALUES(17,'2026-12-20 19:25:51.544977','5000000001','/digest',NULL,'ok','/digest 8:30 Europe/Berlin','da2b2c5d4394e597c4bf16f92a50f2acbe41dc61a66da4d98cc6cb9933de9826');
INSERT INTO "audit_event" VALUES(18,'2026-12-20 19:25:51.566914','5000000001','member invite',NULL,'done','viewer on all accounts','fe029723cec7f7cd30431ce1c55ec5351a5ccbe556babab4344cc7c49fa3ae73');
INSERT INTO "audit_event" VALUES(19,'2026-12-20 19:25:51.572894','5000000001','/invite',NULL,'ok','/invite viewer','37764c0eadff177062837e90819bc2b7e0b090371958a298d5ada1ee4f62aae2');
INSERT INTO "audit_event" VALUES(20,'2026-12-20 19:25:51.613297','5000000003','order','main','previewed','Buy 0.03 BTC on main (UbitEx); Limit 58,000 USDT · 3.3% below market; Total 1,740 USDT of 25,000.75 free (request ryakg7b7rwqbw2mi by 5000000003)','e2a457a3987cd3cd848c394e3d73c333f3060ee4647dd3ed09f8b5ab029089dd');
INSERT INTO "audit_event" VALUES(21,'2026-12-20 19:25:51.626648','5000000003','/buy','main','ok','/buy 0.03 BTC at 58000','b62b81cc12ea68b5094fa5a9289e11049245b4a9b92da55851883ff0f654ad3c');
INSERT INTO "audit_event" VALUES(22,'2026-12-20 19:25:51.659300','5000000003','order','main','cleared','Buy 0.03 BTC on main (UbitEx); Limit 58,000 USDT · 3.3% below market; Total 1,740 USDT of 25,000.75 free (request ryakg7b7rwqbw2mi by 5000000003)','84e3b7410c484d5f3198d9cfa6f9d80ea83545687fd28dcd0dd284b4010a33de');
INSERT INTO "audit_event" VALUES(23,'2026-12-20 19:25:51.690864','5000000003','press','main','ok','Confirm: Buy 0.03 BTC on main (UbitEx) (request ryakg7b7rwqbw2mi) → Confirmed.','b8a7fd4c45c01dd2ac5db2773cf609f86fd46c2d1ef7257b74bf6572dafd42f7');
INSERT INTO "audit_event" VALUES(24,'2026-12-20 19:25:51.694878','5000000003','order','main','sending','Buy 0.03 BTC on main (UbitEx); Limit 58,000 USDT · 3.3% below market; Total 1,740 USDT of 25,000.75 free (request ryakg7b7rwqbw2mi by 5000000003)','2620de0fd8720dc8eeb7aa9111f254f297e85df6c675d4647f749a4335a2bc18');
INSERT INTO "audit_event" VALUES(25,'2026-12-20 19:25:51.734248','5000000003','order','main','done','Buy 0.03 BTC on main (UbitEx); Limit 58,000 USDT · 3.3% below market; Total 1,740 USDT of 25,000.75 free (request ryakg7b7rwqbw2mi by 5000000003) → Order placed; Buy 0.03 BTC on main (UbitEx); Limit 58,000 on BTC/USDT; Order 371204885190230017','9bd9c458cc8997b9f3fd3063edea2ea2e1afb292bc39ec19b9e0ee7888b73c1b');
INSERT INTO "audit_event" VALUES(26,'2026-12-20 19:25:52.275954','system','fill','main','seen','Order partly filled on main; Bought 0.01 BTC at 58,000 USDT; Total 580 USDT; Fee 0.00001 BTC; 0.01 of 0.03 filled in all; Order 371204885190230017; Placed by Trader (5000000003)','40e1f8ebdecbf1edf7bc5a8510acc2c9566c57630d728eaff831892ec93d2846');
INSERT INTO "audit_event" VALUES(27,'2026-12-20 19:25:52.413199','5000000003','transfer','main','previewed','Move 5 USDT from spot to finance on main (UbitEx); spot has 23,260.75 free (request 72bazi4n2o773y4h by 5000000003)','448fd4fa32843273c5a9ebae8a68cef74c25326bd90e8bf767c7c70b1c02635b');
INSERT INTO "audit_event" VALUES(28,'2026-12-20 19:25:52.422270','5000000003','/transfer','main','ok','/transfer 5 USDT from spot to finance','bce484c2f908e02e2277534da43b1432bc6386635da0d4d0689294740d0db21d');
INSERT INTO "audit_event" VALUES(29,'2026-12-20 19:25:52.457681','5000000003','transfer','main','cleared','Move 5 USDT from spot to finance on main (UbitEx); spot has 23,260.75 free (request 72bazi4n2o773y4h by 5000000003)','d8de6cdbee718735715522d76bdb433dd5dfd7ae3ec8917fa6a063a769158b95');
INSERT INTO "audit_event" VALUES(30,'2026-12-20 19:25:52.481489','5000000003','press','main','ok','Confirm: Move 5 USDT from spot to finance on main (UbitEx) (request 72bazi4n2o773y4h) → Confirmed.','be9723ef33a507d22698c633e20897279f4f339f48f4436ab5930c9fb50719da');
INSERT INTO "audit_event" VALUES(31,'2026-12-20 19:25:52.504684','5000000003','transfer','main','sending','Move 5 USDT from spot to finance on main (UbitEx); spot has 23,260.75 free (request 72bazi4n2o773y4h by 5000000003)','065192de778004c8ab2ea3f7bdee6dca6ce4a15a1d90b6f5e507505ff8b2d040');
INSERT INTO "audit_event" VALUES(32,'2026-12-20 19:25:52.535104','5000000003','transfer','main','done','Move 5 USDT from spot to finance on main (UbitEx); spot has 23,260.75 free (request 72bazi4n2o773y4h by 5000000003) → Transferred; Move 5 USDT from spot to finance on main (UbitEx)','9b3b12174b56b0c5ddf6220231cc76bb411c8646d8957d2485a8b302c9e8af9e');
INSERT INTO "audit_event" VALUES(33,'2026-12-20 19:25:52.653033','5000000001','withdrawal','main','previewed','Withdraw 20.5 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 23,255.75 USDT (request oyldtevj3g6ukpch by 5000000001)','e31fb6b169c7438e5711d4fad2406d0c9a2680efbd7bb049011558581be863b8');
INSERT INTO "audit_event" VALUES(34,'2026-12-20 19:25:52.668580','5000000001','/withdraw','main','ok','/withdraw 20.5 USDT to cold','0224182f25d691454c55c88c70ea3aa161249ee6c869e5df17ed3a5256e2d089');
INSERT INTO "audit_event" VALUES(35,'2026-12-20 19:25:52.700221','5000000001','withdrawal','main','confirmed','Withdraw 20.5 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 23,255.75 USDT (request oyldtevj3g6ukpch by 5000000001)','1102bacfc74497c9b77f198d51972edbfbd19cf18644cfe42220d60af11e603f');
INSERT INTO "audit_event" VALUES(36,'2026-12-20 19:25:52.727212','5000000001','press','main','ok','Confirm: Withdraw 20.5 USDT from main (UbitEx) (request oyldtevj3g6ukpch) → Send your code to confirm','5ee80592f79027d5856f35f018684c00fe84a3d498e5bfee224dc946f1008ea4');
INSERT INTO "audit_event" VALUES(37,'2026-12-20 19:25:52.796716','5000000001','withdrawal','main','awaiting approval','Withdraw 20.5 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 23,255.75 USDT (request oyldtevj3g6ukpch by 5000000001)','d6b3aee152878521a314e8582bb97749d4d05da92c29c8aa33bfed11f4afb196');
INSERT INTO "audit_event" VALUES(38,'2026-12-20 19:25:52.830813','5000000001','/code',NULL,'ok','/code','f589ce10d7d2fcce842af90007aa4aebbb309f548a296720e110a8683909041d');
INSERT INTO "audit_event" VALUES(39,'2026-12-20 19:25:52.997736','5000000002','press','main','ok','Approve: Withdraw 20.5 USDT from main (UbitEx) (request oyldtevj3g6ukpch) → Send your code to approve','d3e236e2a467af506cce861864aa1e4d49947402804294cd4846d35a0419abe5');
INSERT INTO "audit_event" VALUES(40,'2026-12-20 19:25:53.039164','5000000002','withdrawal','main','approved','Withdraw 20.5 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 23,255.75 USDT (request oyldtevj3g6ukpch by 5000000001)','3cc0ce98b94359aaed729bf3173eacb3cdd79686430cf8da17138872251c2f50');
INSERT INTO "audit_event" VALUES(41,'2026-12-20 19:25:53.039164','5000000002','withdrawal','main','cleared','Withdraw 20.5 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 23,255.75 USDT (request oyldtevj3g6ukpch by 5000000001)','fc1beea00eb05bf25913019b59e84b35aadd9d7122f5685be5379dd8ac153d53');
INSERT INTO "audit_event" VALUES(42,'2026-12-20 19:25:53.074676','5000000002','/code',NULL,'ok','/code','acc413afcc922a156c443d284a05822f6a9ecd1d361d59187443d77c5a94f4d1');
INSERT INTO "audit_event" VALUES(43,'2026-12-20 19:25:53.131318','5000000001','withdrawal','main','sending','Withdraw 20.5 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 23,255.75 USDT (request oyldtevj3g6ukpch by 5000000001)','b5f788075b6fe6844277c7fded4e8437c3e35a2b8f3de7641c39ef9bd1e6a4ba');
INSERT INTO "audit_event" VALUES(44,'2026-12-20 19:25:53.172407','5000000001','withdrawal','main','done','Withdraw 20.5 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 23,255.75 USDT (request oyldtevj3g6ukpch by 5000000001) → Withdrawal accepted by the exchange; Withdraw 20.5 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5','8430c568dc52062cd05ff63dfce2254d5d77accb81bd7a9a91e87b658da64e6a');
INSERT INTO "audit_event" VALUES(45,'2026-12-20 19:25:53.281716','5000000001','policy request','main','previewed','Loosen price-band on main; From 5% to 10%; How far through the market an order may trade (request uhu7l7lxyib5iv5h by 5000000001)','2e3e8188374371b3783b02e880818911d5fb95aba22fb5aca5bbf874fd5f04e4');
INSERT INTO "audit_event" VALUES(46,'2026-12-20 19:25:53.290710','5000000001','/policy','main','ok','/policy price-band 10%','e7b0e7f6af9cbfd9fce54e4b712b16215c744c72f772cf163bbff640d768de71');
INSERT INTO "audit_event" VALUES(47,'2026-12-20 19:25:53.310760','5000000001','policy request','main','confirmed','Loosen price-band on main; From 5% to 10%; How far through the market an order may trade (request uhu7l7lxyib5iv5h by 5000000001)','2d578b6321b9198841dd89510336cef7812acca990980c6a8de092198968b8b0');
INSERT INTO "audit_event" VALUES(48,'2026-12-20 19:25:53.319466','5000000001','press','main','ok','Confirm: Loosen price-band on main (request uhu7l7lxyib5iv5h) → Send your code to confirm','891687de96868449e057820608f3613d64f0a0e1bcf208f077989234488ad2b8');
INSERT INTO "audit_event" VALUES(49,'2026-12-20 19:25:53.390832','5000000001','policy request','main','awaiting approval','Loosen price-band on main; From 5% to 10%; How far through the market an order may trade (request uhu7l7lxyib5iv5h by 5000000001)','b4465f824f7df80681eef86031e312b91a24e16612cb155cb64c79f7f1f126bb');
INSERT INTO "audit_event" VALUES(50,'2026-12-20 19:25:53.424286','system','withdrawal record','main','seen','Withdrawal from main; 20.5 USDT · under review; 20 Dec 19:25 UTC · Tron (TRC20); Address TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Fee 1 USDT; Asked by Owner (5000000001)','125502ba6eea9a97e8c40b2725db282c15343da7931b8851c4157d7d05d4fa03');
INSERT INTO "audit_event" VALUES(51,'2026-12-20 19:25:53.453027','5000000001','/code',NULL,'ok','/code','c6eec324db857d994832b16ecf1350f6e6538b2eb7c27a7d9cef109f1183ae9f');
INSERT INTO "audit_event" VALUES(52,'2026-12-20 19:25:53.566069','5000000002','press','main','ok','Approve: Loosen price-band on main (request uhu7l7lxyib5iv5h) → Send your code to approve','b55659740601cf0b9b3e3463e6d9d9b21f33281ce290854a0c379e39821d4894');
INSERT INTO "audit_event" VALUES(53,'2026-12-20 19:25:53.598669','5000000002','policy request','main','approved','Loosen price-band on main; From 5% to 10%; How far through the market an order may trade (request uhu7l7lxyib5iv5h by 5000000001)','587fadf5c74579d8f4bd4fe1f2b83f1f53d1885bfe64110feafe175b1e7f27d9');
INSERT INTO "audit_event" VALUES(54,'2026-12-20 19:25:53.598669','5000000002','policy request','main','cleared','Loosen price-band on main; From 5% to 10%; How far through the market an order may trade (request uhu7l7lxyib5iv5h by 5000000001)','b340f3f7f4e3e1ee76c1d968408694cc6affe1db1498189531e7aabf6cdf5f85');
INSERT INTO "audit_event" VALUES(55,'2026-12-20 19:25:53.598669','5000000001','policy set','main','done','price-band from 5% to 10%','a4b9ece08a31ceee5b4e56beba2c72d893dbe750e3f082d512a8c2252ed0221d');
INSERT INTO "audit_event" VALUES(56,'2026-12-20 19:25:53.598669','5000000001','policy request','main','done','Loosen price-band on main; From 5% to 10%; How far through the market an order may trade (request uhu7l7lxyib5iv5h by 5000000001) → price-band on main is now 10%; It was 5%','47584c90a6afdb10bb2be37e0f7ad0c38c54cdf2782518599422e7aa536822f4');
INSERT INTO "audit_event" VALUES(57,'2026-12-20 19:25:53.628529','5000000002','/code',NULL,'ok','/code','51254305efc5031b5793cd11652f02c7b8a1e1411b971e91cc992905fb68ece5');
INSERT INTO "audit_event" VALUES(58,'2026-12-20 19:25:53.741003','5000000001','withdrawal','main','previewed','Withdraw 30 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 23,235.25 USDT (request eybk4sxwcnmis5hs by 5000000001)','c83d89820d03f9e1a2911c127deb46a4b80b29256531c4bff8d8f2bd5441ca90');
INSERT INTO "audit_event" VALUES(59,'2026-12-20 19:25:53.749876','5000000001','/withdraw','main','ok','/withdraw 30 USDT to cold','f57a63b5577be1fe36b048414ceb360c9a1e5e00ac4a163ba70b0106a0daaefa');
INSERT INTO "audit_event" VALUES(60,'2026-12-20 19:25:53.783103','5000000001','withdrawal','main','confirmed','Withdraw 30 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 23,235.25 USDT (request eybk4sxwcnmis5hs by 5000000001)','2b1c6be6e10322eb82a49ce95c4ffaa6b7b8cbe174bace3e7eaa1b819ac0b379');
INSERT INTO "audit_event" VALUES(61,'2026-12-20 19:25:53.801745','5000000001','press','main','ok','Confirm: Withdraw 30 USDT from main (UbitEx) (request eybk4sxwcnmis5hs) → Send your code to confirm','a742aa581fff4ba1df889dc6fb30c3e78895d4da57d107fd8c47799cb75613c0');
INSERT INTO "audit_event" VALUES(62,'2026-12-20 19:26:23.888238','5000000001','withdrawal','main','awaiting approval','Withdraw 30 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 23,235.25 USDT (request eybk4sxwcnmis5hs by 5000000001)','eaacfeadcac6baa8dd33614cb8a3bfb02b6882daf218af23453af59e895d777e');
INSERT INTO "audit_event" VALUES(63,'2026-12-20 19:26:23.917199','5000000001','/code',NULL,'ok','/code','e79b88f99a1320fb33670f7d2fe03fe14bdaf20e57a2703086937e89993e5ea1');
INSERT INTO "audit_event" VALUES(64,'2026-12-20 19:26:24.038930','5000000002','press','main','ok','Approve: Withdraw 30 USDT from main (UbitEx) (request eybk4sxwcnmis5hs) → Send your code to approve','9cf0ef0ad5f481c2c551c0d2d59a6f7581d3a2830de53022f0e03c8fe1672a33');
INSERT INTO "audit_event" VALUES(65,'2026-12-20 19:26:24.056332','5000000002','withdrawal','main','approved','Withdraw 30 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 23,235.25 USDT (request eybk4sxwcnmis5hs by 5000000001)','b34bd2f25b11c3c3ba5cd545e75766ee035fc4230e60ee73dd7e01fd287f3eca');
INSERT INTO "audit_event" VALUES(66,'2026-12-20 19:26:24.056332','5000000002','withdrawal','main','cleared','Withdraw 30 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 23,235.25 USDT (request eybk4sxwcnmis5hs by 5000000001)','8df07ad90f79533588b1e72b4942d1f53e8ae8838d68f749bf50e95c422109be');
INSERT INTO "audit_event" VALUES(67,'2026-12-20 19:26:24.074338','5000000002','/code',NULL,'ok','/code','7ba64d6536c4dac436f7e8bbfe5feda04711420cba427e19b67460d753f406db');
INSERT INTO "audit_event" VALUES(68,'2026-12-20 19:26:24.100921','5000000001','withdrawal','main','sending','Withdraw 30 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 23,235.25 USDT (request eybk4sxwcnmis5hs by 5000000001)','71e0f06c7f113df54f7305e1501454bca2c9fcf5f79b66f00d20556066f8a833');
INSERT INTO "audit_event" VALUES(69,'2026-12-20 19:26:24.138776','5000000001','withdrawal','main','unknown','Withdraw 30 USDT from main (UbitEx); To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5; Network: Tron (TRC20); Memo: none; Fee: 1 USDT; not known whether it comes out of the amount; Free now: 23,235.25 USDT (request eybk4sxwcnmis5hs by 5000000001) → Outcome unknown; Withdraw 30 USDT from main (UbitEx); The connection to the exchange broke before its answer was complete; Do not repeat it: it may have gone through. Teller is looking it up','a91f642049374cfac2bb90bd225fcb803d638189b779964589d533c01f53b13b');
INSERT INTO "audit_event" VALUES(70,'2026-12-20 19:26:24.239529','5000000001','connect request',NULL,'previewed','Connect spare (UbitEx); A new account at 127.0.0.1:36415, with the default policy; Telegram has seen its key, so it cannot withdraw until the operator gives it a new one (request jmgae5xc3nzftx57 by 5000000001)','e4f07fae2cf0a255be22c9b2c1ddf31992002b980f4d57d915ac8201c50ded33');
INSERT INTO "audit_event" VALUES(71,'2026-12-20 19:26:24.255347','5000000001','/connect',NULL,'ok','/connect','3910ce3b82d74c7feba6eafe3f8a6fcd82bccd774e47ffadd77d374a1e5178bd');
INSERT INTO "audit_event" VALUES(72,'2026-12-20 19:26:24.283480','5000000001','connect request',NULL,'confirmed','Connect spare (UbitEx); A new account at 127.0.0.1:36415, with the default policy; Telegram has seen its key, so it cannot withdraw until the operator gives it a new one (request jmgae5xc3nzftx57 by 5000000001)','c27a6175a1e7f5137c73d5f4fe72d4e381741d9dc80204f13e9a5c6909f9dab7');
INSERT INTO "audit_event" VALUES(73,'2026-12-20 19:26:24.307470','5000000001','press',NULL,'ok','Confirm: Connect spare (UbitEx) (request jmgae5xc3nzftx57) → Send your code to confirm','c012387c896baf23fe0d2f349a1c317e0248daac5cbd692bde145fa8ff69a130');
INSERT INTO "audit_event" VALUES(74,'2026-12-20 19:26:54.331776','5000000001','connect request',NULL,'awaiting approval','Connect spare (UbitEx); A new account at 127.0.0.1:36415, with the default policy; Telegram has seen its key, so it cannot withdraw until the operator gives it a new one (request jmgae5xc3nzftx57 by 5000000001)','66a032b042f9b73add530a3c6faf4d247026d0edc192e2caf93fdd4f616dccee');
INSERT INTO "audit_event" VALUES(75,'2026-12-20 19:26:54.341736','5000000001','/code',NULL,'ok','/code','b6950e5f8c245a226d23cad6270cb02a47338f9eaa17ee556b30f9e4ce7e864b');
INSERT INTO "audit_event" VALUES(76,'2026-12-20 19:26:54.404470','5000000002','press',NULL,'ok','Approve: Connect spare (UbitEx) (request jmgae5xc3nzftx57) → Send your code to approve','09faf1d0f252d04d324dcb91723a21776950d7c074eef35dcf98448d8c0de619');
CREATE TABLE audit_head (
	name VARCHAR NOT NULL, 
	seq INTEGER NOT NULL, 
	link VARCHAR NOT NULL, 
	PRIMARY KEY (name)
);
INSERT INTO "audit_head" VALUES('head',76,'47edc4b6d6c08938996a79ad68369c64d6ef08472d5f921d7bd61e33f97afdfe');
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
INSERT INTO "authenticator" VALUES('v1:A8GeDCpYFHr9c_TLwt6vUNXYoGpIgZ11nSuhtXM7VCUMH6rUB_L94Dk-xDST4mOE',5000000001,'active','2026-12-20 19:25:51.000905','[59926492, 59926493, 59926494]',0,NULL,'jmgae5xc3nzftx57',NULL,NULL);
INSERT INTO "authenticator" VALUES('v1:uDdDq89z93McQ17fpIbbaC7n2owN9L_7QttVQrpQgueBpX5mvbSWFLJt-ooOG608',5000000002,'active','2026-12-20 19:25:51.000905','[59926491, 59926492, 59926493]',0,NULL,'jmgae5xc3nzftx57','2026-12-20 19:29:54.397645',NULL);
CREATE TABLE card (
	chat_id BIGINT NOT NULL, 
	message_id BIGINT NOT NULL, 
	thread_id BIGINT NOT NULL, 
	request_id VARCHAR NOT NULL, 
	for_approvers BOOLEAN NOT NULL, 
	PRIMARY KEY (chat_id, message_id), 
	FOREIGN KEY(request_id) REFERENCES request (id) ON DELETE CASCADE
);
INSERT INTO "card" VALUES(5000000003,2,0,'ryakg7b7rwqbw2mi',0);
INSERT INTO "card" VALUES(5000000003,6,0,'72bazi4n2o773y4h',0);
INSERT INTO "card" VALUES(5000000001,10,0,'oyldtevj3g6ukpch',0);
INSERT INTO "card" VALUES(-1001234567890,6,0,'oyldtevj3g6ukpch',1);
INSERT INTO "card" VALUES(5000000002,1,0,'oyldtevj3g6ukpch',1);
INSERT INTO "card" VALUES(5000000001,16,0,'uhu7l7lxyib5iv5h',0);
INSERT INTO "card" VALUES(-1001234567890,10,0,'uhu7l7lxyib5iv5h',1);
INSERT INTO "card" VALUES(5000000002,5,0,'uhu7l7lxyib5iv5h',1);
INSERT INTO "card" VALUES(5000000001,23,0,'eybk4sxwcnmis5hs',0);
INSERT INTO "card" VALUES(5000000002,9,0,'eybk4sxwcnmis5hs',1);
INSERT INTO "card" VALUES(-1001234567890,14,0,'eybk4sxwcnmis5hs',1);
INSERT INTO "card" VALUES(5000000001,29,0,'jmgae5xc3nzftx57',0);
INSERT INTO "card" VALUES(5000000002,13,0,'jmgae5xc3nzftx57',1);
CREATE TABLE code_prompt (
	user_id BIGINT NOT NULL, 
	request_id VARCHAR NOT NULL, 
	expires_at DATETIME NOT NULL, 
	PRIMARY KEY (user_id), 
	FOREIGN KEY(request_id) REFERENCES request (id) ON DELETE CASCADE
);
INSERT INTO "code_prompt" VALUES(5000000002,'jmgae5xc3nzftx57','2026-12-20 19:29:54.397645');
CREATE TABLE group_link (
	chat_id BIGINT NOT NULL, 
	thread_id BIGINT NOT NULL, 
	account_id VARCHAR NOT NULL, 
	PRIMARY KEY (chat_id, thread_id, account_id), 
	FOREIGN KEY(account_id) REFERENCES account (id) ON DELETE CASCADE
);
INSERT INTO "group_link" VALUES(-1001234567890,0,'0ebc5151d02b1c09');
CREATE TABLE inbox (
	sealed VARCHAR NOT NULL, 
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	"key" VARCHAR NOT NULL, 
	received_at DATETIME NOT NULL, 
	attempts INTEGER NOT NULL, 
	handled BOOLEAN NOT NULL, 
	UNIQUE ("key")
);
INSERT INTO "inbox" VALUES('',1,'message 1 -1001234567890 1','2026-12-20 19:25:51.335552',0,1);
INSERT INTO "inbox" VALUES('',2,'message 2 5000000004 1','2026-12-20 19:25:51.400944',0,1);
INSERT INTO "inbox" VALUES('',3,'message 4 5000000001 1','2026-12-20 19:25:51.432273',0,1);
INSERT INTO "inbox" VALUES('',4,'message 5 5000000001 3','2026-12-20 19:25:51.479784',0,1);
INSERT INTO "inbox" VALUES('',5,'message 6 5000000001 5','2026-12-20 19:25:51.503670',0,1);
INSERT INTO "inbox" VALUES('',6,'message 7 5000000001 7','2026-12-20 19:25:51.558625',0,1);
INSERT INTO "inbox" VALUES('',7,'message 8 5000000003 1','2026-12-20 19:25:51.592770',0,1);
INSERT INTO "inbox" VALUES('',8,'press 1797794750657961739','2026-12-20 19:25:51.646801',0,1);
INSERT INTO "inbox" VALUES('',9,'message 10 5000000003 5','2026-12-20 19:25:52.401341',0,1);
INSERT INTO "inbox" VALUES('',10,'press 1797794750657961740','2026-12-20 19:25:52.443338',0,1);
INSERT INTO "inbox" VALUES('',11,'message 12 5000000001 9','2026-12-20 19:25:52.600172',0,1);
INSERT INTO "inbox" VALUES('',12,'press 1797794750657961741','2026-12-20 19:25:52.684888',0,1);
INSERT INTO "inbox" VALUES('',13,'message 14 5000000001 12','2026-12-20 19:25:52.769134',0,1);
INSERT INTO "inbox" VALUES('',14,'press 1797794750657961742','2026-12-20 19:25:52.921644',0,1);
INSERT INTO "inbox" VALUES('',15,'message 16 5000000002 3','2026-12-20 19:25:53.022664',0,1);
INSERT INTO "inbox" VALUES('',16,'message 17 5000000001 15','2026-12-20 19:25:53.248922',0,1);
INSERT INTO "inbox" VALUES('',17,'press 1797794750657961743','2026-12-20 19:25:53.302258',0,1);
INSERT INTO "inbox" VALUES('',18,'message 19 5000000001 18','2026-12-20 19:25:53.361617',0,1);
INSERT INTO "inbox" VALUES('',19,'press 1797794750657961744','2026-12-20 19:25:53.512928',0,1);
INSERT INTO "inbox" VALUES('',20,'message 21 5000000002 7','2026-12-20 19:25:53.590676',0,1);
INSERT INTO "inbox" VALUES('',21,'message 22 5000000001 22','2026-12-20 19:25:53.722336',0,1);
INSERT INTO "inbox" VALUES('',22,'press 1797794750657961745','2026-12-20 19:25:53.770714',0,1);
INSERT INTO "inbox" VALUES('',23,'message 24 5000000001 25','2026-12-20 19:26:23.864291',0,1);
INSERT INTO "inbox" VALUES('',24,'press 1797794750657961746','2026-12-20 19:26:23.985665',0,1);
INSERT INTO "inbox" VALUES('',25,'message 26 5000000002 11','2026-12-20 19:26:24.050282',0,1);
INSERT INTO "inbox" VALUES('',26,'message 27 5000000001 27','2026-12-20 19:26:24.187338',0,1);
INSERT INTO "inbox" VALUES('',27,'press 1797794750657961747','2026-12-20 19:26:24.269669',0,1);
INSERT INTO "inbox" VALUES('',28,'message 29 5000000001 31','2026-12-20 19:26:54.326626',0,1);
INSERT INTO "inbox" VALUES('',29,'press 1797794750657961748','2026-12-20 19:26:54.383086',0,1);
CREATE TABLE invitation (
	token_hash VARCHAR NOT NULL, 
	role VARCHAR NOT NULL, 
	account_id VARCHAR, 
	inviter_id BIGINT NOT NULL, 
	expires_at DATETIME NOT NULL, 
	PRIMARY KEY (token_hash), 
	FOREIGN KEY(account_id) REFERENCES account (id) ON DELETE CASCADE
);
INSERT INTO "invitation" VALUES('79bb2dfade7ff4eb74e4c268e1cfd2e487a2383ba8d31ed1ba291b92fe7c1dd3','viewer',NULL,5000000001,'2026-12-21 19:25:51.566914');
CREATE TABLE known_market (
	account_id VARCHAR NOT NULL, 
	symbol VARCHAR NOT NULL, 
	used_at DATETIME NOT NULL, 
	PRIMARY KEY (account_id, symbol), 
	FOREIGN KEY(account_id) REFERENCES account (id) ON DELETE CASCADE
);
INSERT INTO "known_market" VALUES('0ebc5151d02b1c09','BTC/USDT','2026-12-20 19:25:52.275954');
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
INSERT INTO "outbox" VALUES(1,5000000003,0,'0ebc5151d02b1c09',1,'{"kind": "card", "request_id": "ryakg7b7rwqbw2mi", "for_approvers": false, "message_id": 2}','delivered','2026-12-20 19:25:51.659300',NULL);
INSERT INTO "outbox" VALUES(2,5000000003,0,'0ebc5151d02b1c09',1,'{"kind": "card", "request_id": "ryakg7b7rwqbw2mi", "for_approvers": false, "message_id": 2}','delivered','2026-12-20 19:25:51.734248',NULL);
INSERT INTO "outbox" VALUES(3,5000000003,0,'0ebc5151d02b1c09',1,'{"kind": "say", "text": {"title": "Order placed", "lines": ["Buy 0.03 BTC on main (UbitEx)", "Limit 58,000 on BTC/USDT", "Order 371204885190230017"], "exact": ["371204885190230017"]}, "buttons": {}, "or_else_to": 5000000003}','delivered','2026-12-20 19:25:51.734248',NULL);
INSERT INTO "outbox" VALUES(4,-1001234567890,0,'0ebc5151d02b1c09',0,'{"kind": "say", "text": {"title": "Trader (5000000003) completed an order (main)", "lines": ["Order placed", "Buy 0.03 BTC on main (UbitEx)", "Limit 58,000 on BTC/USDT", "Order 371204885190230017"], "exact": []}, "buttons": {}}','delivered','2026-12-20 19:25:51.854771',NULL);
INSERT INTO "outbox" VALUES(5,5000000003,0,'0ebc5151d02b1c09',0,'{"kind": "say", "text": {"title": "Order partly filled on main", "lines": ["Bought 0.01 BTC at 58,000 USDT", "Total 580 USDT", "Fee 0.00001 BTC", "0.01 of 0.03 filled in all", "Order 371204885190230017", "Placed by Trader (5000000003)"], "exact": ["371204885190230017"]}, "buttons": {}, "or_else_to": 5000000003}','delivered','2026-12-20 19:25:52.275954',NULL);
INSERT INTO "outbox" VALUES(6,-1001234567890,0,'0ebc5151d02b1c09',0,'{"kind": "say", "text": {"title": "Order partly filled on main", "lines": ["Bought 0.01 BTC at 58,000 USDT", "Total 580 USDT", "Fee 0.00001 BTC", "0.01 of 0.03 filled in all", "Order 371204885190230017", "Placed by Trader (5000000003)"], "exact": ["371204885190230017"]}, "buttons": {}}','delivered','2026-12-20 19:25:52.275954',NULL);
INSERT INTO "outbox" VALUES(7,5000000004,0,'0ebc5151d02b1c09',0,'{"kind": "say", "text": {"title": "Order partly filled on main", "lines": ["Bought 0.01 BTC at 58,000 USDT", "Total 580 USDT", "Fee 0.00001 BTC", "0.01 of 0.03 filled in all", "Order 371204885190230017", "Placed by Trader (5000000003)"], "exact": ["371204885190230017"]}, "buttons": {}}','waiting','2026-12-20 19:25:52.275954',NULL);
INSERT INTO "outbox" VALUES(8,5000000003,0,'0ebc5151d02b1c09',1,'{"kind": "card", "request_id": "72bazi4n2o773y4h", "for_approvers": false, "message_id": 6}','delivered','2026-12-20 19:25:52.457681',NULL);
INSERT INTO "outbox" VALUES(9,5000000003,0,'0ebc5151d02b1c09',1,'{"kind": "card", "request_id": "72bazi4n2o773y4h", "for_approvers": false, "message_id": 6}','delivered','2026-12-20 19:25:52.535104',NULL);
INSERT INTO "outbox" VALUES(10,5000000003,0,'0ebc5151d02b1c09',1,'{"kind": "say", "text": {"title": "Transferred", "lines": ["Move 5 USDT from spot to finance on main (UbitEx)"], "exact": []}, "buttons": {}, "or_else_to": 5000000003}','delivered','2026-12-20 19:25:52.535104',NULL);
INSERT INTO "outbox" VALUES(11,-1001234567890,0,'0ebc5151d02b1c09',0,'{"kind": "say", "text": {"title": "Trader (5000000003) completed a transfer (main)", "lines": ["Transferred", "Move 5 USDT from spot to finance on main (UbitEx)"], "exact": []}, "buttons": {}}','delivered','2026-12-20 19:25:52.573867',NULL);
INSERT INTO "outbox" VALUES(12,5000000001,0,'0ebc5151d02b1c09',1,'{"kind": "card", "request_id": "oyldtevj3g6ukpch", "for_approvers": false, "message_id": 10}','delivered','2026-12-20 19:25:52.700221',NULL);
INSERT INTO "outbox" VALUES(13,5000000001,0,'0ebc5151d02b1c09',1,'{"kind": "card", "request_id": "oyldtevj3g6ukpch", "for_approvers": false, "message_id": 10}','delivered','2026-12-20 19:25:52.796716',NULL);
INSERT INTO "outbox" VALUES(14,5000000002,0,'0ebc5151d02b1c09',1,'{"kind": "card", "request_id": "oyldtevj3g6ukpch", "for_approvers": true}','delivered','2026-12-20 19:25:52.796716',NULL);
INSERT INTO "outbox" VALUES(15,-1001234567890,0,'0ebc5151d02b1c09',1,'{"kind": "card", "request_id": "oyldtevj3g6ukpch", "for_approvers": true}','delivered','2026-12-20 19:25:52.796716',NULL);
INSERT INTO "outbox" VALUES(16,-1001234567890,0,'0ebc5151d02b1c09',0,'{"kind": "say", "text": {"title": "Owner (5000000001) asked for approval of a withdrawal (main)", "lines": ["Withdraw 20.5 USDT from main (UbitEx)", "To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5", "Network: Tron (TRC20)", "Memo: none", "Fee: 1 USDT"], "exact": []}, "buttons": {}}','delivered','2026-12-20 19:25:52.876162',NULL);
INSERT INTO "outbox" VALUES(17,5000000001,0,'0ebc5151d02b1c09',1,'{"kind": "card", "request_id": "oyldtevj3g6ukpch", "for_approvers": false, "message_id": 10}','delivered','2026-12-20 19:25:53.039164',NULL);
INSERT INTO "outbox" VALUES(18,-1001234567890,0,'0ebc5151d02b1c09',1,'{"kind": "card", "request_id": "oyldtevj3g6ukpch", "for_approvers": true, "message_id": 6}','delivered','2026-12-20 19:25:53.039164',NULL);
INSERT INTO "outbox" VALUES(19,5000000002,0,'0ebc5151d02b1c09',1,'{"kind": "card", "request_id": "oyldtevj3g6ukpch", "for_approvers": true, "message_id": 1}','delivered','2026-12-20 19:25:53.039164',NULL);
INSERT INTO "outbox" VALUES(20,-1001234567890,0,'0ebc5151d02b1c09',0,'{"kind": "say", "text": {"title": "Treasurer (5000000002) approved a withdrawal (main)", "lines": ["Withdraw 20.5 USDT from main (UbitEx)", "To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5", "Network: Tron (TRC20)", "Memo: none", "Fee: 1 USDT"], "exact": []}, "buttons": {}}','delivered','2026-12-20 19:25:53.152512',NULL);
INSERT INTO "outbox" VALUES(21,5000000001,0,'0ebc5151d02b1c09',1,'{"kind": "card", "request_id": "oyldtevj3g6ukpch", "for_approvers": false, "message_id": 10}','delivered','2026-12-20 19:25:53.172407',NULL);
INSERT INTO "outbox" VALUES(22,-1001234567890,0,'0ebc5151d02b1c09',1,'{"kind": "card", "request_id": "oyldtevj3g6ukpch", "for_approvers": true, "message_id": 6}','delivered','2026-12-20 19:25:53.172407',NULL);
INSERT INTO "outbox" VALUES(23,5000000002,0,'0ebc5151d02b1c09',1,'{"kind": "card", "request_id": "oyldtevj3g6ukpch", "for_approvers": true, "message_id": 1}','delivered','2026-12-20 19:25:53.172407',NULL);
INSERT INTO "outbox" VALUES(24,5000000001,0,'0ebc5151d02b1c09',1,'{"kind": "say", "text": {"title": "Withdrawal accepted by the exchange", "lines": ["Withdraw 20.5 USDT from main (UbitEx)", "To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5"], "exact": ["TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5"]}, "buttons": {}, "or_else_to": 5000000001}','delivered','2026-12-20 19:25:53.172407',NULL);
INSERT INTO "outbox" VALUES(25,-1001234567890,0,'0ebc5151d02b1c09',0,'{"kind": "say", "text": {"title": "Owner (5000000001) completed a withdrawal (main)", "lines": ["Withdrawal accepted by the exchange", "Withdraw 20.5 USDT from main (UbitEx)", "To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5"], "exact": []}, "buttons": {}}','delivered','2026-12-20 19:25:53.258764',NULL);
INSERT INTO "outbox" VALUES(26,5000000001,0,'0ebc5151d02b1c09',1,'{"kind": "card", "request_id": "uhu7l7lxyib5iv5h", "for_approvers": false, "message_id": 16}','delivered','2026-12-20 19:25:53.310760',NULL);
INSERT INTO "outbox" VALUES(27,5000000001,0,'0ebc5151d02b1c09',1,'{"kind": "card", "request_id": "uhu7l7lxyib5iv5h", "for_approvers": false, "message_id": 16}','delivered','2026-12-20 19:25:53.390832',NULL);
INSERT INTO "outbox" VALUES(28,5000000002,0,'0ebc5151d02b1c09',1,'{"kind": "card", "request_id": "uhu7l7lxyib5iv5h", "for_approvers": true}','delivered','2026-12-20 19:25:53.390832',NULL);
INSERT INTO "outbox" VALUES(29,-1001234567890,0,'0ebc5151d02b1c09',1,'{"kind": "card", "request_id": "uhu7l7lxyib5iv5h", "for_approvers": true}','delivered','2026-12-20 19:25:53.390832',NULL);
INSERT INTO "outbox" VALUES(30,5000000001,0,'0ebc5151d02b1c09',0,'{"kind": "say", "text": {"title": "Withdrawal from main", "lines": ["20.5 USDT \u00b7 under review", "20 Dec 19:25 UTC \u00b7 Tron (TRC20)", "Address TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5", "Fee 1 USDT", "Asked by Owner (5000000001)"], "exact": ["TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5"]}, "buttons": {}, "or_else_to": 5000000001}','delivered','2026-12-20 19:25:53.424286',NULL);
INSERT INTO "outbox" VALUES(31,-1001234567890,0,'0ebc5151d02b1c09',0,'{"kind": "say", "text": {"title": "Withdrawal from main", "lines": ["20.5 USDT \u00b7 under review", "20 Dec 19:25 UTC \u00b7 Tron (TRC20)", "Address TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5", "Fee 1 USDT", "Asked by Owner (5000000001)"], "exact": ["TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5"]}, "buttons": {}}','delivered','2026-12-20 19:25:53.424286',NULL);
INSERT INTO "outbox" VALUES(32,-1001234567890,0,'0ebc5151d02b1c09',0,'{"kind": "say", "text": {"title": "Owner (5000000001) asked for approval of a policy request (main)", "lines": ["Loosen price-band on main", "From 5% to 10%", "How far through the market an order may trade"], "exact": []}, "buttons": {}}','delivered','2026-12-20 19:25:53.491781',NULL);
INSERT INTO "outbox" VALUES(33,5000000001,0,'0ebc5151d02b1c09',1,'{"kind": "card", "request_id": "uhu7l7lxyib5iv5h", "for_approvers": false, "message_id": 16}','delivered','2026-12-20 19:25:53.598669',NULL);
INSERT INTO "outbox" VALUES(34,-1001234567890,0,'0ebc5151d02b1c09',1,'{"kind": "card", "request_id": "uhu7l7lxyib5iv5h", "for_approvers": true, "message_id": 10}','delivered','2026-12-20 19:25:53.598669',NULL);
INSERT INTO "outbox" VALUES(35,5000000002,0,'0ebc5151d02b1c09',1,'{"kind": "card", "request_id": "uhu7l7lxyib5iv5h", "for_approvers": true, "message_id": 5}','delivered','2026-12-20 19:25:53.598669',NULL);
INSERT INTO "outbox" VALUES(36,5000000001,0,'0ebc5151d02b1c09',1,'{"kind": "card", "request_id": "uhu7l7lxyib5iv5h", "for_approvers": false, "message_id": 16}','delivered','2026-12-20 19:25:53.598669',NULL);
INSERT INTO "outbox" VALUES(37,-1001234567890,0,'0ebc5151d02b1c09',1,'{"kind": "card", "request_id": "uhu7l7lxyib5iv5h", "for_approvers": true, "message_id": 10}','delivered','2026-12-20 19:25:53.598669',NULL);
INSERT INTO "outbox" VALUES(38,5000000002,0,'0ebc5151d02b1c09',1,'{"kind": "card", "request_id": "uhu7l7lxyib5iv5h", "for_approvers": true, "message_id": 5}','delivered','2026-12-20 19:25:53.598669',NULL);
INSERT INTO "outbox" VALUES(39,5000000001,0,'0ebc5151d02b1c09',1,'{"kind": "say", "text": {"title": "price-band on main is now 10%", "lines": ["It was 5%."], "exact": []}, "buttons": {}, "or_else_to": 5000000001}','delivered','2026-12-20 19:25:53.598669',NULL);
INSERT INTO "outbox" VALUES(40,-1001234567890,0,'0ebc5151d02b1c09',0,'{"kind": "say", "text": {"title": "Treasurer (5000000002) approved a policy request (main)", "lines": ["Loosen price-band on main", "From 5% to 10%", "How far through the market an order may trade"], "exact": []}, "buttons": {}}','delivered','2026-12-20 19:25:53.678695',NULL);
INSERT INTO "outbox" VALUES(41,-1001234567890,0,'0ebc5151d02b1c09',0,'{"kind": "say", "text": {"title": "Owner (5000000001) changed the policy (main)", "lines": ["price-band from 5% to 10%"], "exact": []}, "buttons": {}}','delivered','2026-12-20 19:25:53.678695',NULL);
INSERT INTO "outbox" VALUES(42,5000000001,0,'0ebc5151d02b1c09',1,'{"kind": "card", "request_id": "eybk4sxwcnmis5hs", "for_approvers": false, "message_id": 23}','delivered','2026-12-20 19:25:53.783103',NULL);
INSERT INTO "outbox" VALUES(43,5000000001,0,'0ebc5151d02b1c09',1,'{"kind": "card", "request_id": "eybk4sxwcnmis5hs", "for_approvers": false, "message_id": 23}','delivered','2026-12-20 19:26:23.888238',NULL);
INSERT INTO "outbox" VALUES(44,5000000002,0,'0ebc5151d02b1c09',1,'{"kind": "card", "request_id": "eybk4sxwcnmis5hs", "for_approvers": true}','delivered','2026-12-20 19:26:23.888238',NULL);
INSERT INTO "outbox" VALUES(45,-1001234567890,0,'0ebc5151d02b1c09',1,'{"kind": "card", "request_id": "eybk4sxwcnmis5hs", "for_approvers": true}','delivered','2026-12-20 19:26:23.888238',NULL);
INSERT INTO "outbox" VALUES(46,-1001234567890,0,'0ebc5151d02b1c09',0,'{"kind": "say", "text": {"title": "Owner (5000000001) asked for approval of a withdrawal (main)", "lines": ["Withdraw 30 USDT from main (UbitEx)", "To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5", "Network: Tron (TRC20)", "Memo: none", "Fee: 1 USDT"], "exact": []}, "buttons": {}}','delivered','2026-12-20 19:26:24.004309',NULL);
INSERT INTO "outbox" VALUES(47,5000000001,0,'0ebc5151d02b1c09',1,'{"kind": "card", "request_id": "eybk4sxwcnmis5hs", "for_approvers": false, "message_id": 23}','delivered','2026-12-20 19:26:24.056332',NULL);
INSERT INTO "outbox" VALUES(48,5000000002,0,'0ebc5151d02b1c09',1,'{"kind": "card", "request_id": "eybk4sxwcnmis5hs", "for_approvers": true, "message_id": 9}','delivered','2026-12-20 19:26:24.056332',NULL);
INSERT INTO "outbox" VALUES(49,-1001234567890,0,'0ebc5151d02b1c09',1,'{"kind": "card", "request_id": "eybk4sxwcnmis5hs", "for_approvers": true, "message_id": 14}','delivered','2026-12-20 19:26:24.056332',NULL);
INSERT INTO "outbox" VALUES(50,-1001234567890,0,'0ebc5151d02b1c09',0,'{"kind": "say", "text": {"title": "Treasurer (5000000002) approved a withdrawal (main)", "lines": ["Withdraw 30 USDT from main (UbitEx)", "To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5", "Network: Tron (TRC20)", "Memo: none", "Fee: 1 USDT"], "exact": []}, "buttons": {}}','delivered','2026-12-20 19:26:24.121298',NULL);
INSERT INTO "outbox" VALUES(51,5000000001,0,'0ebc5151d02b1c09',1,'{"kind": "card", "request_id": "eybk4sxwcnmis5hs", "for_approvers": false, "message_id": 23}','delivered','2026-12-20 19:26:24.138776',NULL);
INSERT INTO "outbox" VALUES(52,5000000002,0,'0ebc5151d02b1c09',1,'{"kind": "card", "request_id": "eybk4sxwcnmis5hs", "for_approvers": true, "message_id": 9}','delivered','2026-12-20 19:26:24.138776',NULL);
INSERT INTO "outbox" VALUES(53,-1001234567890,0,'0ebc5151d02b1c09',1,'{"kind": "card", "request_id": "eybk4sxwcnmis5hs", "for_approvers": true, "message_id": 14}','delivered','2026-12-20 19:26:24.138776',NULL);
INSERT INTO "outbox" VALUES(54,5000000001,0,'0ebc5151d02b1c09',1,'{"kind": "say", "text": {"title": "Outcome unknown", "lines": ["Withdraw 30 USDT from main (UbitEx)", "The connection to the exchange broke before its answer was complete.", "Do not repeat it: it may have gone through. Teller is looking it up."], "exact": ["TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5"]}, "buttons": {}, "or_else_to": 5000000001}','delivered','2026-12-20 19:26:24.138776',NULL);
INSERT INTO "outbox" VALUES(55,-1001234567890,0,'0ebc5151d02b1c09',0,'{"kind": "say", "text": {"title": "Owner (5000000001) has no clear answer to a withdrawal (main)", "lines": ["Outcome unknown", "Withdraw 30 USDT from main (UbitEx)", "The connection to the exchange broke before its answer was complete", "Do not repeat it: it may have gone through. Teller is looking it up"], "exact": []}, "buttons": {}}','delivered','2026-12-20 19:26:24.221607',NULL);
INSERT INTO "outbox" VALUES(56,5000000001,0,NULL,1,'{"kind": "delete", "message_id": 27}','delivered','2026-12-20 19:26:24.255347',NULL);
INSERT INTO "outbox" VALUES(57,5000000001,0,NULL,1,'{"kind": "card", "request_id": "jmgae5xc3nzftx57", "for_approvers": false, "message_id": 29}','delivered','2026-12-20 19:26:24.283480',NULL);
INSERT INTO "outbox" VALUES(58,5000000001,0,NULL,1,'{"kind": "card", "request_id": "jmgae5xc3nzftx57", "for_approvers": false, "message_id": 29}','delivered','2026-12-20 19:26:54.331776',NULL);
INSERT INTO "outbox" VALUES(59,5000000002,0,NULL,1,'{"kind": "card", "request_id": "jmgae5xc3nzftx57", "for_approvers": true}','delivered','2026-12-20 19:26:54.331776',NULL);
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
INSERT INTO "paused_chat" VALUES(5000000004,'Forbidden: bot was blocked by the user');
CREATE TABLE person (
	user_id BIGINT NOT NULL, 
	name VARCHAR NOT NULL, 
	chosen_account_id VARCHAR, 
	PRIMARY KEY (user_id), 
	FOREIGN KEY(chosen_account_id) REFERENCES account (id) ON DELETE SET NULL
);
INSERT INTO "person" VALUES(5000000001,'Owner',NULL);
INSERT INTO "person" VALUES(5000000004,'Viewer',NULL);
INSERT INTO "person" VALUES(5000000003,'Trader',NULL);
INSERT INTO "person" VALUES(5000000002,'Treasurer',NULL);
CREATE TABLE placed_order (
	account_id VARCHAR NOT NULL, 
	symbol VARCHAR NOT NULL, 
	order_id VARCHAR NOT NULL, 
	request_id VARCHAR NOT NULL, 
	PRIMARY KEY (account_id, symbol, order_id), 
	FOREIGN KEY(account_id) REFERENCES account (id) ON DELETE CASCADE, 
	FOREIGN KEY(request_id) REFERENCES request (id) ON DELETE CASCADE
);
INSERT INTO "placed_order" VALUES('0ebc5151d02b1c09','BTC/USDT','371204885190230017','ryakg7b7rwqbw2mi');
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
INSERT INTO "request" VALUES('ryakg7b7rwqbw2mi','order','done','0ebc5151d02b1c09','main',5000000003,5000000003,0,'{"symbol": "BTC/USDT", "side": "buy", "rungs": [{"price": "58000", "size": "0.03", "total": null}], "time_in_force": "gtc", "previewed_price": "60000"}','{"title": "Buy 0.03 BTC on main (UbitEx)", "lines": ["Limit 58,000 USDT \u00b7 3.3% below market", "Total 1,740 USDT of 25,000.75 free"], "exact": []}','1740.00',0,'[]','2026-12-20 19:25:51.613297',NULL,'2026-12-20 19:25:51.694878',NULL,'{"since": null, "ids": [], "balance": null}','["371204885190230017"]',NULL,'{"title": "Order placed", "lines": ["Buy 0.03 BTC on main (UbitEx)", "Limit 58,000 on BTC/USDT", "Order 371204885190230017"], "exact": ["371204885190230017"]}',0);
INSERT INTO "request" VALUES('72bazi4n2o773y4h','transfer','done','0ebc5151d02b1c09','main',5000000003,5000000003,0,'{"coin": "USDT", "amount": "5", "source": "spot", "target": "finance"}','{"title": "Move 5 USDT from spot to finance on main (UbitEx)", "lines": ["spot has 23,260.75 free"], "exact": []}',NULL,0,'[]','2026-12-20 19:25:52.413199',NULL,'2026-12-20 19:25:52.504684',NULL,'{"since": null, "ids": [], "balance": "24420.75"}','[]',NULL,'{"title": "Transferred", "lines": ["Move 5 USDT from spot to finance on main (UbitEx)"], "exact": []}',0);
INSERT INTO "request" VALUES('oyldtevj3g6ukpch','withdrawal','done','0ebc5151d02b1c09','main',5000000001,5000000001,0,'{"to": {"label": "cold", "coin": "USDT", "network": "TRC20", "address": "TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5", "memo": null, "no_memo": false, "name": null}, "amount": "20.5", "route": "Tron", "fee": "1", "internal": false, "warned_of": []}','{"title": "Withdraw 20.5 USDT from main (UbitEx)", "lines": ["To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5", "Network: Tron (TRC20)", "Memo: none", "Fee: 1 USDT; not known whether it comes out of the amount", "Free now: 23,255.75 USDT"], "exact": ["TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5"]}','20.5',1,'[5000000002]','2026-12-20 19:25:52.653033',NULL,'2026-12-20 19:25:53.131318',NULL,'{"since": "2026-12-20T19:25:53.091156Z", "ids": [], "balance": null}','[]',NULL,'{"title": "Withdrawal accepted by the exchange", "lines": ["Withdraw 20.5 USDT from main (UbitEx)", "To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5"], "exact": ["TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5"]}',0);
INSERT INTO "request" VALUES('uhu7l7lxyib5iv5h','policy request','done','0ebc5151d02b1c09','main',5000000001,5000000001,0,'{"key": "price-band", "old": "5%", "new": "10%"}','{"title": "Loosen price-band on main", "lines": ["From 5% to 10%", "How far through the market an order may trade."], "exact": []}',NULL,1,'[5000000002]','2026-12-20 19:25:53.281716',NULL,NULL,NULL,NULL,'[]',NULL,'{"title": "price-band on main is now 10%", "lines": ["It was 5%."], "exact": []}',0);
INSERT INTO "request" VALUES('eybk4sxwcnmis5hs','withdrawal','unknown','0ebc5151d02b1c09','main',5000000001,5000000001,0,'{"to": {"label": "cold", "coin": "USDT", "network": "TRC20", "address": "TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5", "memo": null, "no_memo": false, "name": null}, "amount": "30", "route": "Tron", "fee": "1", "internal": false, "warned_of": []}','{"title": "Withdraw 30 USDT from main (UbitEx)", "lines": ["To cold: TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5", "Network: Tron (TRC20)", "Memo: none", "Fee: 1 USDT; not known whether it comes out of the amount", "Free now: 23,235.25 USDT"], "exact": ["TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5"]}','30',1,'[5000000002]','2026-12-20 19:25:53.741003','2026-12-20 19:27:00.404494','2026-12-20 19:26:24.100921','2026-12-20 19:26:24.138776','{"since": "2026-12-20T19:26:24.066565Z", "ids": [], "balance": null}','[]',NULL,'{"title": "Outcome unknown", "lines": ["Withdraw 30 USDT from main (UbitEx)", "The connection to the exchange broke before its answer was complete.", "Do not repeat it: it may have gone through. Teller is looking it up."], "exact": ["TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5"]}',0);
INSERT INTO "request" VALUES('jmgae5xc3nzftx57','connect request','awaiting approval',NULL,NULL,5000000001,5000000001,0,'{"name": "spare", "exchange": "ubitex"}','{"title": "Connect spare (UbitEx)", "lines": ["A new account at 127.0.0.1:36415, with the default policy", "Telegram has seen its key, so it cannot withdraw until the operator gives it a new one."], "exact": []}',NULL,1,'[5000000002]','2026-12-20 19:26:24.239529','2026-12-20 23:26:54.331776',NULL,NULL,NULL,'[]',NULL,NULL,0);
CREATE TABLE request_secret (
	sealed VARCHAR NOT NULL, 
	request_id VARCHAR NOT NULL, 
	PRIMARY KEY (request_id), 
	FOREIGN KEY(request_id) REFERENCES request (id) ON DELETE CASCADE
);
INSERT INTO "request_secret" VALUES('v1:iS6FKsX6axiNuMFcXjH847hN--bUBxc44IC_rD-jK_Mlnh_IKtTX2Ag8EGU6Ys9t5ca2COvxye0UPCLdQD0wQAz-EfTbuDJwl2hFb-kxQdbis5vVZBeOyBCLSlMLK7HILRmFWq2-NtHc00WePDi2plFS8dV55MwmShP5GHUDTjKHtIWhjthRuXg2SVMNc91w3dQY9jUsDEF4vxvanl03hli4PmMGBZ56LXg97QvOlVxGk9QC9xJfXgzsRTOIAb196LgdpYAP','jmgae5xc3nzftx57');
CREATE TABLE role_grant (
	id INTEGER NOT NULL, 
	user_id BIGINT NOT NULL, 
	role VARCHAR NOT NULL, 
	account_id VARCHAR, 
	PRIMARY KEY (id), 
	FOREIGN KEY(account_id) REFERENCES account (id) ON DELETE CASCADE
);
INSERT INTO "role_grant" VALUES(1,5000000002,'treasurer',NULL);
INSERT INTO "role_grant" VALUES(2,5000000003,'trader','0ebc5151d02b1c09');
INSERT INTO "role_grant" VALUES(3,5000000004,'viewer',NULL);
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
INSERT INTO "saved_address" VALUES('0ebc5151d02b1c09','cold','USDT','TRC20','TTfbQCFTvbTtDS8S9CSXiKD9SW8AGpasA5',NULL,0,NULL,'2026-12-20 19:25:51.012694');
CREATE TABLE setting (
	"key" VARCHAR NOT NULL, 
	value VARCHAR NOT NULL, 
	PRIMARY KEY ("key")
);
INSERT INTO "setting" VALUES('term','');
INSERT INTO "setting" VALUES('digest','{"at":"08:30:00","zone":"Europe/Berlin","after":"2026-12-20T19:25:51.529296Z","sent_at":null}');
INSERT INTO "setting" VALUES('activity-cursor','69');
CREATE TABLE snapshot (
	account_id VARCHAR NOT NULL, 
	hour INTEGER NOT NULL, 
	value VARCHAR NOT NULL, 
	partial BOOLEAN NOT NULL, 
	PRIMARY KEY (account_id, hour), 
	FOREIGN KEY(account_id) REFERENCES account (id) ON DELETE CASCADE
);
INSERT INTO "snapshot" VALUES('0ebc5151d02b1c09',499387,'99070.7500',0);
CREATE TABLE stored_key (
	sealed VARCHAR NOT NULL, 
	name VARCHAR NOT NULL, 
	PRIMARY KEY (name)
);
INSERT INTO "stored_key" VALUES('v1:nlwZ61nmpMcNeUX4eIesoRDD7PSbcf0K7qWF1xxmpB79ovKkwrSlgWbUnaKEakHX6zLH_Y_YB1SCvcFk','audit');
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
INSERT INTO "subscription" VALUES(1,5000000001,-1001234567890,0,'fills',NULL,'2026-12-20 19:25:51.372834');
INSERT INTO "subscription" VALUES(2,5000000001,-1001234567890,0,'funds',NULL,'2026-12-20 19:25:51.372834');
INSERT INTO "subscription" VALUES(3,5000000001,-1001234567890,0,'activity',NULL,'2026-12-20 19:25:51.372834');
INSERT INTO "subscription" VALUES(4,5000000001,-1001234567890,0,'digest',NULL,'2026-12-20 19:25:51.372834');
INSERT INTO "subscription" VALUES(5,5000000004,5000000004,0,'fills',NULL,'2026-12-20 19:25:51.412860');
CREATE TABLE watched (
	account_id VARCHAR NOT NULL, 
	memory JSON, 
	polled_at DATETIME, 
	trouble VARCHAR, 
	PRIMARY KEY (account_id), 
	FOREIGN KEY(account_id) REFERENCES account (id) ON DELETE CASCADE
);
INSERT INTO "watched" VALUES('0ebc5151d02b1c09','{"began": "2026-12-20T19:25:51Z", "looked_at": "2026-12-20T19:25:53.002497Z", "balances": {"USDT": {"coin": "USDT", "free": "23235.25", "held": "1180.50"}, "BTC": {"coin": "BTC", "free": "1.24449000", "held": "0"}}, "ledger": {"since": "2026-12-20T19:25:51.250178Z"}, "fills": {"*": {"since": "2026-12-20T19:25:51Z", "marks": {"BTC/USDT buy 6300000001": {"time": "2026-12-20T19:25:51.815000Z"}}}}, "orders": {"*": {"since": "2026-12-20T19:25:51Z", "marks": {"371204885190230017": {"time": "2026-12-20T19:25:51.729000Z", "seen_at": "2026-12-20T19:25:51.817372Z", "size": "0.01"}}}}, "deposits": {"BTC": {"since": "2026-12-20T19:25:51Z"}, "USDT": {"since": "2026-12-20T19:25:51Z"}}, "withdrawals": {"BTC": {"since": "2026-12-20T19:25:51Z"}, "USDT": {"since": "2026-12-20T19:25:51Z", "marks": {"81000002": {"time": "2026-12-20T19:25:53.157000Z", "is_open": true, "seen_at": "2026-12-20T19:25:53.362523Z", "status": "review", "request_id": "oyldtevj3g6ukpch"}}}}, "strange_holds": {}, "explained_by": ["oyldtevj3g6ukpch", "72bazi4n2o773y4h"]}','2026-12-20 19:25:53.002497',NULL);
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
INSERT INTO "sqlite_sequence" VALUES('inbox',29);
INSERT INTO "sqlite_sequence" VALUES('alert',2);
COMMIT;
